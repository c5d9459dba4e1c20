/** Checks for forms and their values, where those come from a panel or from a program. */
import * as v from 'valibot';
import type { Form } from './form';

export const FORM_VALUES = v.record(v.string(), v.array(v.string()));

/** A form that Natter gave out, and is given back. */
export const FORM = v.custom<Form>((form) =>
  v.is(v.object({ fields: v.array(v.object({})) }), form),
);
