/** XEP-0004 Data Forms, version 2.13. */
import {
  FIELD_TYPES,
  FORM_TYPES,
  type FieldOption,
  type FieldType,
  type Form,
  type FormDraft,
  type FormField,
} from '../model/forms/form';
import { isOneOf, requireOneOf } from './one-of';
import { xml, type Element } from './xml/element';

export const FORM_NS = 'jabber:x:data';

/** Reads an `<x/>`, or the first one inside the element. */
export function readForm(element: Element | undefined): Form | undefined {
  const x = element?.is('x', FORM_NS) ? element : element?.getChild('x', FORM_NS);
  if (!x) return undefined;

  const instructions = texts(x, 'instructions');
  const header = x.getChild('reported', FORM_NS);
  const reported = header && readFields(header);
  const columns = new Map(reported?.map(({ name, type }) => [name, type]));
  const items = x.getChildren('item', FORM_NS).map((item) => readFields(item, columns));
  return withoutAbsent({
    type: isOneOf(FORM_TYPES, x.attrs.type) ? x.attrs.type : 'form',
    title: texts(x, 'title')[0],
    instructions: instructions.length > 0 ? instructions.join('\n') : undefined,
    fields: readFields(x),
    reported,
    items: reported || items.length > 0 ? items : undefined,
  });
}

function readFields(parent: Element, columns?: Map<string | undefined, FieldType>): FormField[] {
  return parent.getChildren('field', FORM_NS).map((field) => {
    const { var: name, type, label } = field.attrs;
    const values = texts(field, 'value');
    // The default is text-single (§3.3), but results often leave out the type of a longer list.
    const implied = columns?.get(name) ?? (values.length > 1 ? 'text-multi' : 'text-single');
    return withoutAbsent({
      name,
      type: isOneOf(FIELD_TYPES, type) ? type : implied,
      label,
      description: texts(field, 'desc')[0],
      required: field.getChild('required', FORM_NS) !== undefined,
      values,
      options: field.getChildren('option', FORM_NS).flatMap(readOption),
    });
  });
}

function readOption(option: Element): FieldOption[] {
  const [value] = texts(option, 'value');
  return value === undefined ? [] : [withoutAbsent({ value, label: option.attrs.label })];
}

function texts(parent: Element, name: string): string[] {
  return parent.getChildren(name, FORM_NS).map((child) => child.getText());
}

/** Drops `undefined` properties, so that a form is the same after a round trip through JSON. */
function withoutAbsent<Data extends object>(data: Data): Data {
  return Object.fromEntries(
    Object.entries(data).filter(([, value]) => value !== undefined),
  ) as Data;
}

export function writeForm(form: FormDraft): Element {
  return xml(
    'x',
    { xmlns: FORM_NS, type: requireOneOf(FORM_TYPES, form.type, 'a form type') },
    form.title !== undefined && xml('title', {}, form.title),
    form.instructions !== undefined &&
      lines(form.instructions).map((line) => xml('instructions', {}, line)),
    form.fields?.map(writeField),
    form.reported && xml('reported', {}, form.reported.map(writeField)),
    form.items?.map((item) => xml('item', {}, item.map(writeField))),
  );
}

function writeField(field: Partial<FormField>): Element {
  const { name, type, label, description, required, values = [], options = [] } = field;
  if (type !== undefined) requireOneOf(FIELD_TYPES, type, 'a field type');
  return xml(
    'field',
    { var: name, type, label },
    description !== undefined && xml('desc', {}, description),
    required && xml('required'),
    (type === 'text-multi' ? values.flatMap(lines) : values).map(writeValue),
    options.map((option) => xml('option', { label: option.label }, writeValue(option.value))),
  );
}

function writeValue(value: string): Element {
  return xml('value', {}, value);
}

/** A form carries each line in an element of its own. */
function lines(text: string): string[] {
  return text.split(/\r\n|[\r\n]/);
}
