import { expect, test } from 'vitest';
import { Iq } from '../../../src/stanza/iq';
import { xml } from '../../../src/stanza/xml/element';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

const query = () => xml('query', { xmlns: 'n' });

test.each(['get', 'set'] as const)('a %s request has an id of its own', (type) => {
  const iq = Iq[type](query(), 'X');
  expect(iq.id).toMatch(/^[0-9a-f-]{36}$/);
  expect(iq.id).not.toBe(Iq[type](query()).id);
  expect(String(iq)).toBe(
    `<iq xmlns="jabber:client" type="${type}" id="${iq.id}" to="x"><query xmlns="n"/></iq>`,
  );
});

test.each([
  ['type="get"', 'get', true],
  ['type="set"', 'set', true],
  ['type="result"', 'result', false],
  ['type="error"', 'error', false],
  ['type="put"', undefined, false],
  ['', undefined, false],
])('<iq %s> has the type %s', (attrs, type, isRequest) => {
  const iq = new Iq(parseXml(`<iq ${attrs}> <first/><second/></iq>`));
  expect(iq).toMatchObject({ type, isRequest, payload: { name: 'first' } });
});

test('a result goes back to the address as it was written', () => {
  const iq = new Iq(parseXml('<iq type="get" id="1" from="a@xn--bcher-kva.example"><q/></iq>'));
  const head = '<iq xmlns="jabber:client" type="result" id="1" to="a@xn--bcher-kva.example"';
  expect(String(iq.result())).toBe(`${head}/>`);
  expect(String(iq.result(query()))).toBe(`${head}><query xmlns="n"/></iq>`);
  expect(String(iq.result().append(query()))).toBe(`${head}><query xmlns="n"/></iq>`);
});
