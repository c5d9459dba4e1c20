import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { contentsOf, tempFolder } from '../../../support/folders';
import {
  BEN,
  correction,
  incoming,
  longBodies,
  openQuickly,
  outgoing,
  retraction,
} from '../../../support/storage/store';

const ROOM = 'team@rooms.example.org';
const fresh = () => openQuickly(tempFolder());
const to = (target, more = {}) => ({ reply: { target }, ...more });
const within = (root, more = {}) => to(root, { thread: root, ...more });

let seq = 0;
/** A message whose id is its text. `ana` is the user. */
function inRoom(nick, body, details = undefined, more = {}) {
  const isOwn = nick === 'ana';
  const message = incoming(body, {
    conversation: ROOM,
    type: 'groupchat',
    from: isOwn ? 'ana@example.org' : `${ROOM}/${nick}`,
    direction: isOwn ? 'out' : 'in',
    ids: { id: `chosen ${body}`, stanzaId: body },
    inRoom: {
      occupant: `${ROOM}/${nick}`,
      author: `id ${nick}`,
      repliesTo: details?.reply?.target,
      ...more,
    },
    details,
  });
  return { ...message, place: { at: message.sentAt, seq: ++seq } };
}
const inChat = (body, details) => incoming(body, { ids: { id: body }, details });

const find = (store, body, address = ROOM) => store.all(address).find((one) => one.body === body);
const page = (store, request, address = ROOM) =>
  store.history(address, { limit: 1000, ...request }).map(({ body }) => body);
const unfolded = (store, address) => page(store, { skipFolded: true }, address);
const thread = (store, body, address) =>
  page(store, { thread: find(store, body, address).id }, address);
const counts = (store) => store.conversations().map(({ unread, mentions }) => [unread, mentions]);
const inbox = (store, more = {}) =>
  store
    .inbox({ rooms: [ROOM], muted: [], limit: 50, ...more })
    .map(({ kind, message, count }) => `${kind} ${message.body} ${count}`);

const TALK = [
  inRoom('ben', 'root'),
  inRoom('cat', 'reply before the thread', to('root')),
  inRoom('cat', 'first', within('root')),
  inRoom('dan', 'only a reply', to('first')),
  inRoom('dan', 'a reply to that', to('only a reply')),
  inRoom('dan', 'reply to the root', to('root')),
  inRoom('ben', 'shown', within('root', { threadMark: { isShown: true } })),
  inRoom('eve', 'only a thread', { thread: 'root' }),
  inRoom('cat', 'on a reply', within('first')),
  inRoom('psi', 'sticky', { thread: 'uuid' }),
  inRoom('psi', 'sticky again', { thread: 'uuid' }),
  inRoom('psi', 'sticky reply', to('first', { thread: 'uuid' })),
  inRoom('eve', 'same thread', to('sticky', { thread: 'uuid' })),
  inRoom('eve', 'no such root', within('nowhere')),
];

function expectTalk(store) {
  expect(page(store, {})).toEqual(TALK.map(({ body }) => body));
  expect(unfolded(store)).toEqual([
    'root',
    'reply before the thread',
    'reply to the root',
    'shown',
    'sticky',
    'sticky again',
    'no such root',
  ]);
  expect(thread(store, 'root')).toEqual([
    'root',
    'first',
    'only a reply',
    'a reply to that',
    'reply to the root',
    'shown',
    'only a thread',
    'on a reply',
    'sticky reply',
  ]);
  expect(thread(store, 'same thread')).toEqual(['sticky', 'same thread']);
  expect(store.all(ROOM).flatMap(({ replies }) => replies?.count ?? [])).toEqual([8, 1]);
  expect(find(store, 'root').replies.people).toEqual(
    ['psi', 'cat', 'eve', 'ben', 'dan'].map((nick) => `${ROOM}/${nick}`),
  );
}

describe('which thread a message is in', () => {
  it('does not depend on the order of arrival, nor on the batches', () => {
    const order = fc.shuffledSubarray(TALK, { minLength: TALK.length });
    fc.assert(
      fc.property(order, fc.integer({ min: 1, max: TALK.length }), (messages, size) => {
        const store = fresh();
        for (let at = 0; at < messages.length; at += size)
          store.apply(...messages.slice(at, at + size));
        expectTalk(store);
        store.apply(...messages);
        expectTalk(store);
        store.close();
      }),
      {
        seed: 16,
        numRuns: 60,
        examples: [
          [TALK, 1],
          [TALK.toReversed(), 1],
        ],
      },
    );
  });

  it('is worked out again from a backup, which keeps what the user follows', () => {
    const [source, target] = [fresh(), fresh()];
    source.apply(...TALK.toReversed());
    source.apply({ kind: 'follow', id: find(source, 'first').id, isFollowed: true });
    target.apply(incoming('takes a key'));
    target.apply(
      ...source.backupPage(0).messages.map((message) => ({ kind: 'restored', message })),
    );
    expectTalk(target);
    expect(find(target, 'root')).toMatchObject({ isFollowed: true, replies: { unread: 0 } });
  });

  it('is kept from a backup after deletions, and is the same on a device that hears of those first', () => {
    const talk = [
      inRoom('psi', 'root', { thread: 'uuid' }),
      inRoom('cat', 'one', to('root', { thread: 'uuid' })),
      inRoom('dan', 'two', to('one')),
    ];
    const deletions = talk
      .slice(0, 2)
      .map(({ body, inRoom }) => retraction(body, { conversation: ROOM, inRoom }));
    const [live, late, restored] = [fresh(), fresh(), fresh()];
    live.apply(...talk, ...deletions);
    for (const change of [...deletions, ...talk.toReversed()]) late.apply(change);
    restored.apply(
      ...live.backupPage(0).messages.map((message) => ({ kind: 'restored', message })),
    );
    for (const store of [live, late, restored])
      expect([unfolded(store), thread(store, 'two')]).toEqual([[''], ['', '', 'two']]);
  });

  it('does not change when a sender uses an id again', () => {
    const store = fresh();
    store.apply(inChat('1'), inChat('reply', within('1')));
    store.apply({ ...inChat('1'), body: 'weeks later' });
    store.apply(inChat('another', within('1')));
    expect([thread(store, '1', BEN), thread(store, 'weeks later', BEN)]).toEqual([
      ['1', 'reply'],
      ['weeks later', 'another'],
    ]);
  });

  it('is that of the first encrypted reply, where the root cannot be read', () => {
    const store = fresh();
    const [root, ...replies] = ['root', 'one', 'two', 'three'].map((body, at) =>
      inRoom('ben', body, { encryption: 'omemo', ...(at > 0 && within('root')) }),
    );
    for (const reply of replies) store.apply(reply);
    expect([unfolded(store), thread(store, 'one')]).toEqual([['one'], ['one', 'two', 'three']]);
    store.apply(root);
    expect([unfolded(store), thread(store, 'one')]).toEqual([
      ['root'],
      ['root', 'one', 'two', 'three'],
    ]);
  });

  it('a very long chain that comes newest first is cut into threads, rather than moved with each page', () => {
    const store = fresh();
    const chain = Array.from({ length: 500 }, (_, n) =>
      inRoom('psi', `${n}`, to(`${n - 1}`, { thread: 'u' })),
    );
    for (let end = chain.length; end > 0; end -= 50) store.apply(...chain.slice(end - 50, end));
    expect(unfolded(store)).toEqual(['0', '250']);
  });

  it('cannot be changed by taking the name of a thread as an id', () => {
    const store = fresh();
    store.apply(inRoom('psi', 'sticky', { thread: 'uuid' }));
    store.apply({
      ...inRoom('eve', 'trap'),
      ids: { id: 'uuid', originId: 'uuid', stanzaId: 'trap' },
    });
    store.apply(inRoom('psi', 'more', { thread: 'uuid' }));
    expect(store.all(ROOM).filter(({ inThreadOf }) => inThreadOf)).toEqual([]);
  });

  it('whatever messages say of each other, in circles too, each is in view or one step from it', () => {
    const names = [...'abcdef'];
    const name = fc.option(fc.constantFrom(...names), { nil: undefined });
    const claims = fc.tuple(name, name, fc.boolean(), fc.boolean());
    const all = fc.array(claims, { minLength: names.length, maxLength: names.length });
    fc.assert(
      fc.property(all, fc.shuffledSubarray([0, 1, 2, 3, 4, 5]), (claimed, order) => {
        const store = fresh();
        const messages = claimed.map(([thread, target, isShown], at) =>
          inRoom('eve', names[at], {
            thread,
            reply: target && { target },
            threadMark: { isShown },
          }),
        );
        for (const at of order) {
          store.apply(messages[at]);
          const isDeleted = claimed[at][3] && at % 2 === 0;
          if (isDeleted)
            store.apply(retraction(names[at], { conversation: ROOM, inRoom: messages[at].inRoom }));
        }
        const inView = store.history(ROOM, { limit: 9, skipFolded: true });
        const below = inView.flatMap(({ id, inThreadOf }) =>
          inThreadOf ? [] : store.history(ROOM, { limit: 9, thread: id }),
        );
        expect(below.map(({ id }) => id).sort()).toEqual(
          store
            .all(ROOM)
            .map(({ id }) => id)
            .sort(),
        );
        store.close();
      }),
      { seed: 16, numRuns: 100 },
    );
  });

  it('one to one, a client that repeats a thread has nothing folded away', () => {
    const store = fresh();
    store.apply(inChat('a', { thread: 't' }), inChat('b', to('a', { thread: 't' })));
    store.apply(inChat('c', within('b')), inChat('d', { thread: 'b' }));
    store.apply(inChat('e', to('a', { thread: 'b' })), inChat('f', { thread: 'b' }));
    expect(unfolded(store, BEN)).toEqual(['a', 'b', 'd', 'e', 'f']);
    expect(thread(store, 'a', BEN)).toEqual(['a']);
    const [plain] = store.apply(outgoing('plain', 'p', { inThreadOf: 'latest' })).added;
    expect([plain.thread, plain.inThreadOf]).toEqual([undefined, undefined]);
  });

  it('lasts through edits and deletions, which the count leaves out', () => {
    const store = fresh();
    store.apply(inChat('root'), inChat('one', within('root')), inChat('two', within('root')));
    store.apply(correction('root', 'Root'), correction('two', 'Two'), retraction('one'));
    expect(thread(store, 'Root', BEN)).toEqual(['Root', '', 'Two']);
    store.apply(retraction('root'), inChat('three', to('one')));
    expect(store.history(BEN, { limit: 9, skipFolded: true })).toMatchObject([
      { retracted: {}, replies: { count: 2, unread: 2 } },
    ]);
  });

  it('is none once the root is cancelled', () => {
    const store = fresh();
    const [root] = store.apply(outgoing('root', 'r')).added;
    store.apply(outgoing('reply', 'x', { details: within('r') }));
    expect(unfolded(store, BEN)).toEqual(['root']);
    const { updated } = store.apply({ kind: 'cancel', id: root.id });
    expect([unfolded(store, BEN), updated[0].isFolded]).toEqual([['reply'], undefined]);
  });

  it('is none while damage has taken the root, and the same again when sync brings it back', () => {
    const folder = tempFolder();
    const before = openQuickly(folder);
    const root = inRoom('ben', 'root');
    before.apply(root);
    for (const body of longBodies(20)) before.apply(incoming(body));
    before.apply(inRoom('cat', 'reply', within('root')));
    before.checkpoint();
    before.close();
    rmSync(join(folder, 'segments/1.sqlite'));
    const store = openQuickly(folder);
    const [shown] = store.history(ROOM, { limit: 9, skipFolded: true });
    expect([shown.body, shown.isFolded]).toEqual(['reply', undefined]);
    store.apply({ kind: 'read', conversation: ROOM, upTo: shown.id, only: 'unfolded' });
    expect(find(store, 'reply').unread).toBe(false);
    store.apply(root);
    expect([unfolded(store), thread(store, 'root')]).toEqual([['root'], ['root', 'reply']]);
  });
});

it('a thread across segments is paged both ways, also after a restart', () => {
  const folder = tempFolder();
  const before = openQuickly(folder);
  const bodies = longBodies(30);
  before.apply(inRoom('ben', 'root'));
  for (const body of bodies) before.apply(inRoom('cat', body, within('root')), incoming('other'));
  before.close();
  const store = openQuickly(folder);
  const ids = store.all(ROOM).map(({ id }) => id);
  const request = { thread: ids[3], limit: 7 };
  expect(page(store, request)).toEqual(bodies.slice(-7));
  expect(page(store, { ...request, oldest: true })).toEqual(['root', ...bodies.slice(0, 6)]);
  expect(page(store, { ...request, before: ids[20] })).toEqual(bodies.slice(12, 19));
  expect(page(store, { ...request, after: ids[20] })).toEqual(bodies.slice(20, 27));
  expect(() => page(store, request, BEN)).toThrow(`has no message ${ids[3]}`);
});

describe('what is unread', () => {
  const read = (store, body, only) =>
    store.apply({ kind: 'read', conversation: ROOM, upTo: find(store, body).id, only }).read;

  it('in a thread that is not followed shows only on its root', () => {
    const store = fresh();
    store.apply(
      inRoom('ben', 'root'),
      inRoom('cat', 'one', within('root')),
      inRoom('cat', 'two', within('root')),
    );
    read(store, 'root', 'unfolded');
    expect([counts(store), inbox(store), find(store, 'root').replies.unread]).toEqual([
      [[0, 0]],
      [],
      2,
    ]);
    read(store, 'one', 'thread');
    expect(store.firstUnread(ROOM, { thread: find(store, 'root').id }).body).toBe('two');
    expect(find(store, 'root').replies.unread).toBe(1);
  });

  it.each([
    ['started', () => [inRoom('ana', 'root')]],
    ['written in', () => [inRoom('ben', 'root'), inRoom('ana', 'mine', within('root'))]],
  ])('in a thread that the user has %s counts, until they leave it', (_, start) => {
    const store = fresh();
    store.apply(...start(), { kind: 'read', conversation: ROOM });
    store.apply(inRoom('cat', 'one', within('root')));
    expect([counts(store), inbox(store)]).toEqual([[[1, 1]], ['thread one 1']]);
    store.apply({ kind: 'follow', id: find(store, 'one').id, isFollowed: false });
    store.apply(inRoom('cat', 'two', within('root')));
    expect(counts(store)).toEqual([[1, 1]]);
    store.apply(
      inRoom('cat', '@ana', within('root', { mentions: [[0, 4]] }), { mentionsMe: true }),
    );
    expect([counts(store), inbox(store)]).toEqual([[[2, 2]], ['thread @ana 2']]);
  });

  it('in a thread is read apart from the room, here and on another device', () => {
    const store = fresh();
    store.apply(
      inRoom('ana', 'root'),
      inRoom('ben', 'before'),
      inRoom('cat', 'one', within('root')),
      inRoom('ben', 'after'),
    );
    read(store, 'after', 'unfolded');
    const marker = { kind: 'marker', conversation: ROOM, direction: 'out', isPosition: true };
    store.apply({ ...marker, target: 'after' });
    expect([counts(store), find(store, 'root').replies.unread]).toEqual([[[1, 1]], 1]);
    store.apply(inRoom('ben', 'later'), {
      ...inRoom('ana', 'two', within('root')),
      fromOtherDevice: true,
    });
    expect([counts(store), find(store, 'root').replies.unread]).toEqual([[[1, 0]], 0]);

    store.apply(inRoom('cat', 'three', within('root')));
    expect(read(store, 'three', 'thread'), 'a marker would cover "later"').toEqual([]);
    read(store, 'later', 'unfolded');
    store.apply(inRoom('cat', 'four', within('root')));
    expect(read(store, 'four', 'thread')).toMatchObject([{ stanzaId: 'four' }]);
    store.apply(inRoom('cat', 'five', within('root')), { kind: 'read', conversation: ROOM });
    expect([counts(store), find(store, 'root').replies.unread]).toEqual([[[0, 0]], 0]);
  });

  it('counts once sync shows that the user had written in the thread, and is no mention for a bot', () => {
    const store = fresh();
    const [root, mine, live] = [
      inRoom('ben', 'root'),
      inRoom('ana', 'mine', within('root')),
      inRoom('cat', 'live', within('root')),
    ];
    for (const message of [root, live, mine]) store.apply(message);
    expect(inbox(store)).toEqual(['thread live 1']);
    expect([find(store, 'live').mentionsMe, find(store, 'live').isInFollowedThread]).toEqual([
      undefined,
      true,
    ]);
  });

  it('is read by an answer in the same batch, far from its root', () => {
    const store = fresh();
    store.apply(inRoom('ana', 'root'));
    for (const body of longBodies(20)) store.apply(inRoom('ana', body));
    store.apply(inRoom('cat', 'one', within('root')), {
      ...inRoom('ana', 'two', within('root')),
      fromOtherDevice: true,
    });
    expect(counts(store)).toEqual([[0, 0]]);
  });

  it('reaches the Inbox when an edit adds a mention, and shows there by its place and not its arrival', () => {
    const store = fresh();
    const [root, older, newer] = [
      inRoom('ben', 'root'),
      inRoom('cat', 'older', within('root')),
      inRoom('cat', 'newer', within('root')),
    ];
    store.apply(root, newer, older);
    for (const target of ['chosen older', 'chosen newer'])
      store.apply({
        ...inRoom('cat', `@ana ${target}`, undefined, { mentionsMe: true }),
        kind: 'correction',
        target,
      });
    expect(inbox(store)).toEqual(['thread @ana chosen newer 2']);
  });

  it('is in the Inbox if it is meant for the user, newest first', () => {
    const store = fresh();
    store.apply(inChat('hi'), inChat('root'), inChat('folded', within('root')));
    for (const body of longBodies(12)) store.apply(inRoom('ben', body));
    store.apply(inRoom('ana', 'mine'), inRoom('ben', 'answer', to('mine')));
    store.apply(
      inRoom('ben', '@ana', { mentions: [[0, 4]] }, { mentionsMe: true }),
      inChat('there?'),
    );
    expect(inbox(store)).toEqual([
      'direct there? 3',
      'mention @ana 1',
      'reply answer 1',
      'thread folded 1',
    ]);
    expect(inbox(store, { muted: [BEN], limit: 1 })).toEqual(['mention @ana 1']);
  });
});

it("clearing a conversation deletes its threads' drafts, and no other's", () => {
  const folder = tempFolder();
  const store = openQuickly(folder);
  const draft = (conversation, text) => ({ kind: 'draft', conversation, text });
  store.apply(
    draft(`${BEN}\n1`, 'xyzzy'),
    draft(`${BEN}.uk`, 'kept'),
    draft(`${BEN}.uk\n1`, 'too'),
  );
  store.clear(BEN, 0);
  store.checkpoint();
  expect(JSON.stringify(contentsOf(folder))).not.toContain('xyzzy');
  expect([store.draft(`${BEN}.uk\n1`), store.drafts()]).toEqual(['too', [[`${BEN}.uk`, 'kept']]]);
});
