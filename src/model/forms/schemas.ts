/** Schemas for forms and form values that come from a panel or from a program. */
import * as v from 'valibot';
import type { Form } from './form';

export const FORM_VALUES = v.record(v.string(), v.array(v.string()));

/** A form that Natter returned earlier and that the caller passes back. */
export const FORM = v.custom<Form>((form) =>
  v.is(v.object({ fields: v.array(v.object({})) }), form),
);
