import { expect, it } from 'vitest';
import { contentsOf, tempFolder } from '../../../support/folders';
import {
  BEN,
  correction,
  incoming,
  longBodies,
  openStore,
  outgoing,
  retraction,
} from '../../../support/storage/store';

const LOCKED = { encryption: 'omemo', encryptedBy: { address: BEN, keyDigest: 'k' } };
const fresh = () => openStore(tempFolder());

/** As text, since that is how it travels. */
function backUp(store) {
  const messages = [];
  for (let page = store.backupPage(0); page; page = store.backupPage(page.after))
    messages.push(...page.messages);
  return JSON.parse(JSON.stringify(messages));
}
const restore = (store, messages) =>
  store.apply(...messages.map((message) => ({ kind: 'restored', message }))).newIndexes.length;
const shown = (store) =>
  store
    .all()
    .map((one) => ({ ...one, id: 0, position: 0, unread: 0, versions: store.versions(one.id) }));

it('messages that look alike all come back, and only once, however often and through however many backups', () => {
  const source = fresh();
  const twin = (ids) => incoming('yes', { ids, sentAt: 5000, arrivedAt: 5000 });
  const [reused, edited] = [twin({ id: '1' }), incoming('frist')];
  source.apply(
    twin({}),
    twin({}),
    twin({ id: '2', stanzaId: 'a' }),
    twin({ id: '2', stanzaId: 'b' }),
  );
  source.apply(
    reused,
    retraction(reused.ids.id),
    incoming('no', { ids: { id: '3' } }),
    incoming('No', { ids: { id: '3' } }),
  );
  source.apply(retraction('3'), edited, correction(edited.ids.id, 'first'));
  for (const body of longBodies(30)) source.apply(incoming(body));
  expect(source.all()).toHaveLength(38);

  let store = source;
  for (let generation = 0; generation < 10; generation++) {
    const [messages, next] = [backUp(store), fresh()];
    expect([restore(next, messages), restore(next, messages), restore(source, messages)]).toEqual([
      38, 0, 0,
    ]);
    store = next;
  }
  expect(shown(store)).toEqual(shown(source));
});

it('edits and reactions of both sides come together', () => {
  const [source, store, message] = [fresh(), fresh(), incoming('one')];
  const [second, third] = [correction(message.ids.id, 'two'), correction(message.ids.id, 'three')];
  const reaction = (direction, from, emoji) => ({
    kind: 'reactions',
    conversation: BEN,
    direction,
    from,
    target: message.ids.id,
    emojis: [emoji],
    ids: [emoji],
    at: 1,
  });
  source.apply(message, second, reaction('in', BEN, '🎉'));
  store.apply(message, third, reaction('out', 'ana@example.org', '👍'));
  for (let time = 0; time < 2; time++) restore(store, backUp(source));
  expect(shown(store)).toMatchObject([
    { body: 'three', versions: [{}, { body: 'two' }, {}], reactions: [{}, {}] },
  ]);
});

it.each(['here', 'in the backup', 'here, waiting for it'])(
  'what was deleted %s leaves no text',
  (where) => {
    const [folder, source] = [tempFolder(), fresh()];
    const store = openStore(folder);
    const message = incoming('hunter2', { details: LOCKED });
    source.apply(message, correction(message.ids.id, 'hunter2 again', { details: LOCKED }));
    if (!where.includes('waiting')) store.apply(message);
    (where === 'in the backup' ? source : store).apply(retraction(message.ids.id, LOCKED));
    restore(store, backUp(source));
    store.checkpoint();
    expect(store.all()).toMatchObject([{ body: '', retracted: {} }]);
    expect(JSON.stringify(contentsOf(folder))).not.toContain('hunter2');
  },
);

it.each(['here', 'in the backup'])(
  'a tombstone that came in clear, %s, does not erase an encrypted message',
  (where) => {
    const [source, store] = [fresh(), fresh()];
    const message = incoming('I owe you 1000', { details: LOCKED });
    const tombstone = {
      ...message,
      body: '',
      details: { retracted: {} },
      place: { at: 1, seq: 1 },
    };
    store.apply(where === 'here' ? tombstone : message);
    source.apply(where === 'here' ? message : tombstone);
    restore(store, backUp(source));
    expect(store.all()).toMatchObject([{ body: 'I owe you 1000', encryption: 'omemo' }]);
  },
);

it('a message takes the place of the note that it could not be read', () => {
  const [source, store] = [fresh(), fresh()];
  const message = incoming('secret', { details: LOCKED });
  source.apply(message);
  store.apply({ ...message, body: '', details: { unreadable: { why: 'not-for-this-device' } } });
  restore(store, backUp(source));
  expect([store.bodies(), store.conversations()[0].unread]).toEqual([['secret'], 0]);
});

it('what was pending is in no outbox, and leaves only if the user retries it', () => {
  const [source, store] = [fresh(), fresh()];
  const sent = outgoing('sent', 'a', { status: 'sent' });
  source.apply(
    sent,
    { ...outgoing('edited', 'b'), kind: 'correction', target: 'a' },
    outgoing('waiting', 'c'),
  );
  restore(store, backUp(source));
  expect([store.outbox(), store.all().map(({ status }) => status)]).toEqual([
    [],
    ['failed', 'failed'],
  ]);
  store.apply({ kind: 'retry', id: store.all()[1].id });
  expect(store.outbox()).toMatchObject([{ body: 'waiting', wireId: 'c' }]);
});

it('a conversation that was cleared comes back', () => {
  const store = fresh();
  store.apply(incoming('one'));
  const messages = backUp(store);
  store.clear(BEN, Date.now());
  restore(store, messages);
  expect(store.bodies()).toEqual(['one']);
});
