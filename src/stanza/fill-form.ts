import type { Form, FormField, FormValues } from '../model/forms/form';
import { t } from '../model/l10n';
import { badInput, NatterError, toProblem } from '../model/problem';
import { Jid } from './addresses/jid';

/** The fields as they are submitted. Throws if the user's values are invalid. */
export function fillIn(form: Form, values: FormValues): Partial<FormField>[] {
  return form.fields.flatMap((field) => fill(field, values));
}

function fill(field: FormField, given: FormValues): Partial<FormField>[] {
  const { name, type, label = name, required, options } = field;
  if (name === undefined || type === 'fixed') return [];
  if (type === 'hidden') return [{ name, type, values: field.values }];

  const refuse = (why: string): NatterError => badInput(`${label ?? ''}: ${why}`);
  let values = Object.hasOwn(given, name) ? (given[name] ?? []) : field.values;
  if (!type.endsWith('-multi')) values = values.slice(0, 1);
  if (type !== 'text-multi' || values.join('') === '')
    values = values.filter((value) => value !== '');
  if (type.startsWith('jid-')) {
    try {
      values = [
        ...new Set(
          values.filter((value) => value.trim()).map((value) => Jid.fromInput(value).toString()),
        ),
      ];
    } catch (error) {
      throw refuse(toProblem(error).message);
    }
  }
  if (
    type.startsWith('list-') &&
    values.some(
      (value) => !field.values.includes(value) && !options.some((one) => one.value === value),
    )
  ) {
    throw refuse(t('Choose from the options.'));
  }
  if (required && values.length === 0) throw refuse(t('This is required.'));
  return [{ name, type, label: field.label, values }];
}
