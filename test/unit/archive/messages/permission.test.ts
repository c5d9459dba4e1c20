/** What a change may do to a stored message, by how each of them came. */
import { expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import { BEN, incoming, openStore, outgoing } from '../../../support/storage/store';

const ROOM = 'team@rooms.example.org';
const encryptedBy = { address: BEN, keyDigest: 'his' };
const HOW = {
  plain: {},
  encrypted: { encryption: 'omemo', encryptedBy },
  'encrypted with its reference in clear': {
    encryption: 'omemo',
    encryptedBy,
    hasClearReferences: true,
  },
  'from an untrusted device': {
    encryption: 'omemo-untrusted',
    encryptedBy: { address: BEN, keyDigest: 'new' },
  },
  'encrypted by someone else': {
    encryption: 'omemo',
    encryptedBy: { address: 'eve@example.org', keyDigest: 'hers' },
  },
};
const inRoom = {
  conversation: ROOM,
  from: `${ROOM}/ben`,
  type: 'groupchat',
  inRoom: { occupant: `${ROOM}/ben`, author: 'id ben' },
};

function storeWithLocked() {
  const store = openStore(tempFolder());
  store.apply(
    incoming('locked', { ...inRoom, ids: { id: 'm', stanzaId: 's' }, details: HOW.encrypted }),
  );
  const texts = () => store.versions(store.all(ROOM)[0].id).map(({ body }) => body);
  return { store, first: () => store.all(ROOM)[0], texts };
}
const edit = (body, details, more) => ({
  ...incoming(body, { ...inRoom, details, ...more }),
  kind: 'correction',
  target: 'm',
});

it.each([
  ['plain', 'locked'],
  ['from an untrusted device', 'locked'],
  ['encrypted by someone else', 'locked'],
  ['encrypted', 'edited'],
])('after an edit that is %s, an encrypted message reads "%s"', (how, body) => {
  const { store, first } = storeWithLocked();
  store.apply(edit('edited', HOW[how]));
  expect(first()).toMatchObject({ body, encryption: 'omemo' });
});

it.each([
  ['plain', {}, 'locked', ['locked']],
  ['from an untrusted device', {}, 'locked', ['locked']],
  ['encrypted by someone else', {}, 'locked', ['locked']],
  ['plain', { moderator: 'cat' }, '', ['locked']],
  ['encrypted with its reference in clear', {}, '', ['locked']],
  ['encrypted', {}, '', ['']],
])(
  'a deletion that is %s, with %j, leaves %j in view and %j stored',
  (how, retracted, body, stored) => {
    const { store, first, texts } = storeWithLocked();
    store.apply({
      kind: 'retraction',
      ...inRoom,
      direction: 'in',
      target: 's',
      retracted,
      ...HOW[how],
    });
    expect([first().body, texts()]).toEqual([body, stored]);
  },
);

it('no copy puts an earlier encrypted edit back in view', () => {
  const { store, first } = storeWithLocked();
  const [older, newer] = ['older', 'newer'].map((body) => edit(body, HOW.encrypted));
  store.apply(older, newer, { ...older, place: { at: Date.UTC(2030, 0), seq: 9 } });
  expect(first().body).toBe('newer');
});

it.each([-3_600_000, 3_600_000])(
  'encrypted edits keep their order when the clocks differ by %i ms',
  (skew) => {
    const { store, first } = storeWithLocked();
    const [missed, live, later] = ['missed', 'live', 'later'].map((body) =>
      edit(body, HOW.encrypted),
    );
    const placed = (one, seq) => ({ ...one, place: { at: one.sentAt + skew, seq } });
    store.apply(live, placed(missed, 1), placed(live, 2));
    expect(first().body).toBe('live');
    store.apply(placed(later, 3));
    expect(first().body).toBe('later');
  },
);

it('a plain set of reactions does not replace an encrypted one, and is told from it', () => {
  const { store, first } = storeWithLocked();
  const react = (emojis, at, how) => ({
    kind: 'reactions',
    ...inRoom,
    direction: 'in',
    target: 's',
    emojis,
    at,
    ids: [`${at}`],
    ...how,
  });
  store.apply(react(['🎉'], 1, HOW.encrypted), react(['💣'], 2));
  expect(first().reactions.map(({ emoji, isEncrypted }) => [emoji, isEncrypted])).toEqual([
    ['🎉', true],
    ['💣', undefined],
  ]);
});

it.each([
  ['the same words', 'locked', 'encrypted', 'locked'],
  ['their start', 'loc…', 'encrypted', 'locked'],
  ['other words', 'unlocked', 'encrypted', undefined],
  ['the same words, in clear', 'locked', 'plain', undefined],
])('a message stands for an encrypted quote only if it is as sure: %s', (_, quote, how, shown) => {
  const store = openStore(tempFolder());
  store.apply(incoming('locked', { ids: { id: 'm' }, details: HOW[how] }));
  const details = {
    ...HOW['encrypted with its reference in clear'],
    reply: { target: 'm', quote },
  };
  store.apply(incoming('yes', { details }));
  const reply = store.all()[1];
  expect(store.quoted(reply.id)?.body).toBe(shown);
  if (!shown) expect(reply.reply.quote).toBe(quote);
});

const deletion = (more) => ({
  kind: 'retraction',
  conversation: BEN,
  direction: 'in',
  target: 'm',
  retracted: {},
  ...more,
});

it.each([
  ['a device that is trusted blindly', { keyDigest: 'other' }, ['locked', 'edited'], ['locked']],
  ['another verified device', { keyDigest: 'other', isVerified: true }, ['edited'], ['', '']],
  ['the same device, no longer verified', {}, ['edited'], ['', '']],
])("under a verified device's tick, an edit and a deletion from %s", (_, key, shown, stored) => {
  const by = (more) => ({ encryption: 'omemo', encryptedBy: { ...encryptedBy, ...more } });
  const store = openStore(tempFolder());
  store.apply(incoming('locked', { ids: { id: 'm' }, details: by({ isVerified: true }) }));
  store.apply({ ...incoming('edited', { details: by(key) }), kind: 'correction', target: 'm' });
  expect(store.bodies()).toEqual(shown);
  store.apply(deletion(by(key)));
  expect(store.versions(store.all()[0].id).map(({ body }) => body)).toEqual(stored);
});

it.each([
  ['plain', { body: 'locked', encryption: 'omemo' }],
  ['encrypted', { body: '', retracted: {} }],
])('after a plain message with its id and a deletion that is %s, it is %j', (how, result) => {
  const store = openStore(tempFolder());
  store.apply(incoming('forged', { ids: { id: 'm' } }), deletion(HOW[how]));
  store.apply(incoming('locked', { ids: { id: 'm' }, details: HOW.encrypted }));
  expect(store.all()).toMatchObject([result]);
});

it.each(['before', 'after'])('a plain deletion %s an encrypted reply leaves its quote', (when) => {
  const store = openStore(tempFolder());
  const details = { ...HOW.encrypted, reply: { target: 'm', quote: 'Cancel it?' } };
  const forged = [incoming('forged', { ids: { id: 'm' } }), deletion()];
  const reply = incoming('yes', { details });
  store.apply(...(when === 'before' ? [...forged, reply] : [reply, ...forged]));
  const {
    id,
    reply: { quote },
  } = store.all().find(({ body }) => body === 'yes');
  expect([quote, store.quoted(id)]).toEqual(['Cancel it?', undefined]);
});

it("the lock goes to the message that was sealed, and not to a server's with its id", () => {
  const store = openStore(tempFolder());
  store.apply(outgoing('mine', 'w'), outgoing('forged', 'w', { status: 'sent' }));
  store.apply(
    { kind: 'encrypted', conversation: BEN, wireId: 'w' },
    { kind: 'status', conversation: BEN, target: 'w', status: 'sent' },
  );
  expect(store.all().map(({ body, encryption, status }) => [body, encryption, status])).toEqual([
    ['mine', 'omemo', 'sent'],
    ['forged', undefined, 'sent'],
  ]);
});
