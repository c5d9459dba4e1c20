/** A data form (XEP-0004) as plain data, so that it can be sent to a panel or another window. */

export const FORM_TYPES = ['form', 'submit', 'cancel', 'result'] as const;

export const FIELD_TYPES = [
  'boolean',
  'fixed',
  'hidden',
  'jid-multi',
  'jid-single',
  'list-multi',
  'list-single',
  'text-multi',
  'text-private',
  'text-single',
] as const;

export type FormType = (typeof FORM_TYPES)[number];
export type FieldType = (typeof FIELD_TYPES)[number];

export interface FieldOption {
  value: string;
  label?: string;
}

export interface FormField {
  /** The `var` attribute. Only a `fixed` field may go without. */
  name?: string;
  type: FieldType;
  label?: string;
  description?: string;
  required: boolean;
  /** The raw values. `fieldValue` converts them by the field's type. */
  values: string[];
  options: FieldOption[];
}

export interface Form {
  type: FormType;
  title?: string;
  /** One paragraph per line. */
  instructions?: string;
  fields: FormField[];
  /** The columns of a result that is a table. */
  reported?: FormField[];
  /** The rows of such a table. */
  items?: FormField[][];
}

/** A form to serialize. Like `Form`, except that every property of a field is optional. */
export interface FormDraft extends Pick<Form, 'type' | 'title' | 'instructions'> {
  fields?: Partial<FormField>[];
  reported?: Partial<FormField>[];
  items?: Partial<FormField>[][];
}

/** The values of a form's fields, by name. */
export type FormValues = Record<string, string[]>;

export function findField(form: Form, name: string): FormField | undefined {
  return form.fields.find((field) => field.name === name);
}

/** A boolean, a list for `jid-multi` and `list-multi`, or else text. */
export function fieldValue({ type, values }: FormField): boolean | string | string[] {
  if (type === 'boolean') return ['1', 'true'].includes(values[0]?.trim() ?? '');
  return type === 'jid-multi' || type === 'list-multi' ? values : values.join('\n');
}
