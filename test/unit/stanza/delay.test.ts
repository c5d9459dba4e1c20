import { expect, test } from 'vitest';
import { Jid } from '../../../src/stanza/addresses/jid';
import { readDelay } from '../../../src/stanza/delay';
import { xml } from '../../../src/stanza/xml/element';

const xmlns = 'urn:xmpp:delay';

test.each([
  ['2024-02-29T10:20:30Z', '2024-02-29T10:20:30.000Z'],
  ['2024-02-29T10:20:30.5Z', '2024-02-29T10:20:30.500Z'],
  ['2024-02-29T10:20:30.123999Z', '2024-02-29T10:20:30.123Z'],
  ['2024-02-29T23:20:30.25-05:30', '2024-03-01T04:50:30.250Z'],
  ['2024-02-29T10:20:30+02:00', '2024-02-29T08:20:30.000Z'],
  ['2024-02-29T10:20:30', '2024-02-29T10:20:30.000Z'],
  ['2016-12-31T23:59:60Z', '2016-12-31T23:59:59.000Z'],
])('the stamp %s is %s', (stamp, iso) => {
  expect(readDelay(xml('delay', { xmlns, stamp }))?.stamp.toISOString()).toBe(iso);
});

test.each([
  undefined,
  '1',
  'May 5, 2024',
  '2024-02-29',
  '2023-02-29T10:20:30Z',
  '2024-13-01T10:20:30Z',
  '2024-02-29T25:20:30Z',
  '2024-02-29T10:20:30+25:00',
])('the stamp %s is no delay', (stamp) => {
  expect(readDelay(xml('delay', { xmlns, stamp }))).toBeUndefined();
});

test('a delay is read from itself or from its parent', () => {
  const stamp = '2024-01-01T00:00:00Z';
  const delay = xml('delay', { xmlns, stamp, from: 'x' }, ' Offline storage\n');
  const expected = { from: Jid.parse('x'), stamp: new Date(stamp), description: 'Offline storage' };
  expect(readDelay(delay)).toEqual(expected);
  expect(readDelay(xml('forwarded', {}, delay))).toEqual(expected);
  expect(readDelay(xml('delay', { xmlns: 'n', stamp }))).toBeUndefined();
});

test('the older stamp is in UTC, and counts only without a newer one', () => {
  const old = (stamp) => xml('x', { xmlns: 'jabber:x:delay', stamp });
  const read = (...delays) => readDelay(xml('message', {}, delays))?.stamp.toISOString();
  const newer = xml('delay', { xmlns, stamp: '2024-01-01T00:00:00Z' });
  expect(read(old('20210304T05:06:07'))).toBe('2021-03-04T05:06:07.000Z');
  expect(read(old('2021-03-04T05:06:07Z'))).toBe('2021-03-04T05:06:07.000Z');
  expect(read(old('20210304T05:06:07'), newer)).toBe('2024-01-01T00:00:00.000Z');
  expect(read(old('20211304T05:06:07'))).toBeUndefined();
});
