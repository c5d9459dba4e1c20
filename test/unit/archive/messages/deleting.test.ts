/** Deleted text is in no file after the next checkpoint. */
import { expect, it } from 'vitest';
import { contentsOf, filesWith, tempFolder } from '../../../support/folders';
import { orders } from '../../../support/orders';
import {
  BEN,
  correction,
  incoming,
  longBodies,
  openStore,
  outgoing,
  retraction,
} from '../../../support/storage/store';

const SECRET = 'hunter2secret';
const original = () => incoming(SECRET, { ids: { id: 'm' } });
const quoting = () => ({ details: { reply: { target: 'm', quote: SECRET } } });
const reply = () => incoming('ok', { ids: { id: 'r' }, ...quoting() });
const filler = () => longBodies(25).map((body) => incoming(body));

it.each([
  [
    'the quote in an edited reply',
    () => [original(), reply(), correction('r', 'OK', quoting()), retraction('m')],
  ],
  ['the quote in a reply that came first', () => [reply(), original(), retraction('m')]],
  [
    'the quote in a reply that came first, in another segment',
    () => [reply(), ...filler(), original(), retraction('m')],
  ],
  [
    'the quote in an edited reply, with history coming backwards',
    () => [retraction('m'), correction('r', 'OK', quoting()), reply(), ...filler(), original()],
  ],
  [
    'the quote in a reply that comes after the deletion',
    () => [original(), retraction('m'), reply()],
  ],
  [
    'the quote of a message that comes as a tombstone',
    () => [
      reply(),
      { ...original(), body: '', details: { retracted: {} }, place: { at: 1, seq: 1 } },
    ],
  ],
  [
    'an edit that waited for its message',
    () => [correction('m', SECRET), incoming('typo', { ids: { id: 'm' } }), retraction('m')],
  ],
  ['an edit whose message never comes', () => [correction('m', SECRET), retraction('m')]],
  [
    'an edit that comes after the deletion',
    () => [original(), retraction('m'), correction('m', SECRET)],
  ],
])('%s', (_, changes) => {
  const folder = tempFolder();
  const store = openStore(folder);
  for (const change of changes()) {
    store.apply(change);
    store.checkpoint();
  }
  expect(filesWith(folder, SECRET)).toEqual([]);
});

it('a cancelled message, and the draft that it was', () => {
  const folder = tempFolder();
  const store = openStore(folder);
  store.apply({ kind: 'draft', conversation: BEN, text: SECRET });
  store.checkpoint();
  store.apply(outgoing(SECRET, 'm'), { kind: 'draft', conversation: BEN, text: '' });
  store.checkpoint();
  expect(JSON.stringify(contentsOf(folder))).toContain(SECRET);
  store.apply({ kind: 'cancel', id: store.all()[0].id });
  store.checkpoint();
  expect(JSON.stringify(contentsOf(folder))).not.toContain(SECRET);
});

it('hidden text, once the user erases it', () => {
  const folder = tempFolder();
  const store = openStore(folder);
  const details = { encryption: 'omemo', hasClearReferences: true };
  store.apply({ ...original(), details }, { ...retraction('m'), ...details });
  store.checkpoint();
  expect(JSON.stringify(contentsOf(folder))).toContain(SECRET);
  store.apply({ kind: 'erase-hidden', id: store.all()[0].id });
  store.checkpoint();
  expect(store.all()[0].retracted).toEqual({});
  expect(JSON.stringify(contentsOf(folder))).not.toContain(SECRET);
});

it.each([
  ['plain', {}],
  ['encrypted', { encryption: 'omemo', encryptedBy: { address: BEN, keyDigest: 'his' } }],
])(
  'a %s message, its edit and its quote, in whatever order they and the deletion come',
  (_, how) => {
    const changes = {
      message: () => ({ ...original(), details: how }),
      edit: () => correction('m', `${SECRET}!`, { details: how }),
      reply: () => ({ ...reply(), details: { ...how, ...quoting().details } }),
      deletion: () => ({ ...retraction('m'), ...how }),
    };
    for (const order of orders(Object.keys(changes))) {
      const folder = tempFolder();
      const store = openStore(folder);
      for (const name of order) store.apply(changes[name]());
      store.checkpoint();
      const shown = store.all().map(({ body, retracted }) => (retracted ? 'deleted' : body));
      expect(shown.sort(), order.join()).toEqual(['deleted', 'ok']);
      expect(Object.values(contentsOf(folder)).join(), order.join()).not.toContain(SECRET);
      store.close();
    }
  },
);

it('the edits of an erased message leave only so many ids', () => {
  const store = openStore(tempFolder());
  store.apply(original(), retraction('m'), ...longBodies(50).map((body) => correction('m', body)));
  expect(store.versions(store.all()[0].id).map(({ body }) => body)).toEqual(Array(9).fill(''));
});
