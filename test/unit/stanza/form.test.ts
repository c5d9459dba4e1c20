import { expect, test } from 'vitest';
import { fieldValue, findField, type Form } from '../../../src/model/forms/form';
import { readForm, writeForm } from '../../../src/stanza/form';
import { serialize, xml } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

const x = (type: string, children: string) =>
  `<x xmlns="jabber:x:data" type="${type}">${children}</x>`;
const read = (type: string, children: string) => readForm(parseXml(x(type, children)))!;

const SETTINGS_XML = x(
  'form',
  '<title>Room</title><instructions>One</instructions><instructions>Two</instructions>' +
    '<field type="fixed"><value>Access</value></field>' +
    '<field var="who" type="list-single" label="Who"><desc>May join</desc><required/>' +
    '<value>all</value><option label="All"><value>all</value></option>' +
    '<option><value>none</value></option></field>',
);

const SETTINGS: Form = {
  type: 'form',
  title: 'Room',
  instructions: 'One\nTwo',
  fields: [
    { type: 'fixed', required: false, values: ['Access'], options: [] },
    {
      name: 'who',
      type: 'list-single',
      label: 'Who',
      description: 'May join',
      required: true,
      values: ['all'],
      options: [{ value: 'all', label: 'All' }, { value: 'none' }],
    },
  ],
};

test('a form is read as plain data, from itself or from its parent', () => {
  const element = parseXml(SETTINGS_XML);
  expect(readForm(element)).toStrictEqual(SETTINGS);
  expect(readForm(xml('query', {}, element))).toStrictEqual(SETTINGS);
  expect(readForm(xml('x', { xmlns: 'n' }))).toBeUndefined();
});

test('a form is written as it was read', () => {
  expect(serialize(writeForm(SETTINGS))).toBe(SETTINGS_XML);
});

test.each([
  ['type="boolean"', ['1'], 'boolean', true],
  ['type="boolean"', ['true'], 'boolean', true],
  ['type="boolean"', ['0'], 'boolean', false],
  ['type="boolean"', [], 'boolean', false],
  ['type="jid-multi"', ['a@x', 'b@x'], 'jid-multi', ['a@x', 'b@x']],
  ['type="list-multi"', [], 'list-multi', []],
  ['type="text-multi"', ['a', '', 'b'], 'text-multi', 'a\n\nb'],
  ['type="hidden"', ['h'], 'hidden', 'h'],
  ['type="colour"', ['red'], 'text-single', 'red'],
  ['', [], 'text-single', ''],
  ['', ['a', 'b'], 'text-multi', 'a\nb'],
])('a field with %j and %j is %s', (attrs, values, type, value) => {
  const children = values.map((text) => `<value>${text}</value>`).join('');
  const field = findField(
    read('result', `<field/><field var="f" ${attrs}>${children}</field>`),
    'f',
  );
  expect(field).toMatchObject({ type, values });
  expect(fieldValue(field!)).toEqual(value);
});

test("the rows of a table take their columns' types", () => {
  const form = read(
    'result',
    '<reported><field var="jid" type="jid-single"/></reported>' +
      '<item><field var="jid"><value>a@x</value></field></item>',
  );
  expect(form).toMatchObject({ fields: [], items: [[{ type: 'jid-single', values: ['a@x'] }]] });
  expect(readForm(writeForm(form))).toStrictEqual(form);
});

test('a submission says only what it is given, one line to a value', () => {
  const element = writeForm({
    type: 'submit',
    fields: [{ name: 'a' }, { name: 'b', type: 'text-multi', values: ['1\r\n2'] }],
  });
  expect(serialize(element)).toBe(
    x(
      'submit',
      '<field var="a"/><field var="b" type="text-multi"><value>1</value><value>2</value></field>',
    ),
  );
});

test('an unknown type cannot be written', () => {
  expect(() => writeForm({ type: 'poll' as never })).toThrow('not a form type');
  expect(() => writeForm({ type: 'form', fields: [{ type: 'date' as never }] })).toThrow(
    'not a field type',
  );
});
