import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { byPosition } from '../../../src/model/messages/chat';
import { tempFolder } from '../../support/folders';
import {
  BEN,
  incoming,
  longBodies,
  openStore,
  outgoing,
  sqlite,
} from '../../support/storage/store';

const CAT = 'cat@example.org';

describe('history', () => {
  it('gives the newest page, oldest first, and pages both ways across segments', () => {
    const folder = tempFolder();
    const store = openStore(folder);
    const bodies = longBodies(60);
    for (const body of bodies)
      store.apply(incoming(body), incoming('other', { conversation: CAT }));
    expect(readdirSync(join(folder, 'segments')).length).toBeGreaterThan(3);

    const text = (page) => store.history(BEN, page).map(({ body }) => body);
    const all = store.all();
    expect(text({ limit: 25 })).toEqual(bodies.slice(35));
    expect(text({ limit: 25, before: all[35].id })).toEqual(bodies.slice(10, 35));
    expect(text({ limit: 25, before: all[10].id })).toEqual(bodies.slice(0, 10));
    expect(text({ limit: 25, after: all[3].id })).toEqual(bodies.slice(4, 29));
    expect(text({ limit: 25, after: all[59].id })).toEqual([]);
    expect(all.toReversed().sort(byPosition)).toEqual(all);
  });

  it.each(['nonsense', '', '99000001', '-1'])('refuses to page from the id "%s"', (before) => {
    const store = openStore(tempFolder());
    store.apply(incoming('one'));
    expect(() => store.history(BEN, { limit: 5, before })).toThrow(/has no message/);
    expect(store.notices).toEqual([]);
  });

  it('keeps a reply below its question when the clock is set back', () => {
    const store = openStore(tempFolder());
    store.apply(incoming('question', { arrivedAt: 2_000_000 }));
    store.apply(outgoing('reply', 'a', { arrivedAt: 1_400_000 }));
    expect(store.bodies()).toEqual(['question', 'reply']);
  });

  it('gives back any text as it was, also after a replay and after a checkpoint', () => {
    const folder = tempFolder();
    const bodies = [
      "'); DROP TABLE messages; --",
      '\ufeffstarts with a mark',
      'a\r\nb\n\u2028',
      ...fc.sample(fc.string({ unit: 'grapheme', minLength: 1 }), { seed: 1, numRuns: 200 }),
    ];
    const store = openStore(folder);
    store.apply(...bodies.map((body) => incoming(body)));
    expect(store.bodies()).toEqual(bodies);
    const replayed = openStore(folder);
    expect(replayed.bodies()).toEqual(bodies);
    replayed.checkpoint();
    expect(openStore(folder).bodies()).toEqual(bodies);
  });
});

describe('a message that comes again', () => {
  const day = 86_400_000;
  it.each([
    ['the same stanza id', { stanzaId: 's' }, { stanzaId: 's' }, {}, 1],
    [
      'the same origin id and text',
      { originId: 'o', stanzaId: 's1' },
      { originId: 'o', stanzaId: 's2' },
      {},
      1,
    ],
    ['the same plain id and text', { id: '1' }, { id: '1' }, {}, 1],
    ['the same origin id but other text', { originId: 'o' }, { originId: 'o' }, { body: 'no' }, 2],
    [
      'the same plain id, counted twice by the server',
      { id: '1', stanzaId: 's1' },
      { id: '1', stanzaId: 's2' },
      {},
      2,
    ],
    [
      'the same plain id, days later',
      { id: '1' },
      { id: '1' },
      { sentAt: Date.now() + 2 * day },
      2,
    ],
    [
      'the id of a message that went the other way',
      { id: '1' },
      { id: '1' },
      { direction: 'out' },
      2,
    ],
    ["an id that is the other's stanza id", { stanzaId: 's' }, { id: 's', originId: 's' }, {}, 2],
    ['no id at all', {}, {}, {}, 2],
  ])('with %s', (_, first, second, more, stored) => {
    const store = openStore(tempFolder());
    store.apply(incoming('ok', { ids: first }));
    const { added } = store.apply(incoming('ok', { ids: second, ...more }));
    expect(store.all()).toHaveLength(stored);
    expect(added).toHaveLength(stored - 1);
    expect(store.conversations()[0].unread).toBe(more.direction ? 1 : stored);
  });

  it('is known after its segment was closed and the archive reopened', () => {
    const folder = tempFolder();
    const messages = longBodies(50).map((body) => incoming(body));
    const store = openStore(folder);
    for (const message of messages) store.apply(message);
    expect(store.apply(...messages).added).toEqual([]);
    store.checkpoint();
    expect(openStore(folder).apply(...messages).added).toEqual([]);
  });
});

describe('the outbox', () => {
  const status = (target, status, failure?) => ({
    kind: 'status',
    conversation: BEN,
    target,
    status,
    failure,
  });

  it('holds pending messages in order until the server confirms them', () => {
    const folder = tempFolder();
    openStore(folder).apply(outgoing('one', 'a'), outgoing('two', 'b'), outgoing('three', 'c'));
    const store = openStore(folder);
    expect(store.apply(status('b', 'sent')).updated).toMatchObject([
      { body: 'two', status: 'sent' },
    ]);
    expect(store.outbox().map(({ wireId }) => wireId)).toEqual(['a', 'c']);
  });

  it('ends at the same status whichever news comes first', () => {
    const store = openStore(tempFolder());
    store.apply(outgoing('one', 'a'), status('a', 'sent'), status('a', 'failed', 'No.'));
    store.apply(outgoing('two', 'b'), status('b', 'failed', 'No.'), status('b', 'sent'));
    expect(store.all()).toMatchObject(Array(2).fill({ status: 'failed', failure: 'No.' }));
  });

  it('lets nobody else fail a message', () => {
    const store = openStore(tempFolder());
    store.apply(outgoing('one', 'a'), { ...status('a', 'failed'), conversation: CAT });
    expect(store.all()[0].status).toBe('pending');
  });
});

describe('unread messages', () => {
  it('are counted down to the one that was seen, across segments', () => {
    const store = openStore(tempFolder());
    for (const body of longBodies(40)) store.apply(incoming(body));
    const all = store.all();
    const { conversations } = store.apply({ kind: 'read', conversation: BEN, upTo: all[29].id });
    expect(conversations).toMatchObject([{ address: BEN, unread: 10 }]);
    expect(store.firstUnread(BEN).id).toBe(all[30].id);
    expect(store.apply({ kind: 'read', conversation: BEN, upTo: all[5].id }).conversations).toEqual(
      [],
    );

    store.apply({ kind: 'read', conversation: BEN });
    expect(store.conversations()[0].unread).toBe(0);
    expect(store.firstUnread(BEN)).toBeUndefined();
  });
});

describe('search', () => {
  const TEXTS = [
    'call getUserById now',
    'the user_id column',
    'Größe im Café',
    '明日は日本語の会議',
    'see src/parseHTTPResponse.ts --dry-run',
    'Ещё καλημέρα, Łódź och smørrebrød',
    'ﾃﾞｰﾀのＡＰＩ, cre\u0300me',
    '🤔deploy parseURLs getOAuthToken base64encode',
    'ประชุมภาษาไทยวันนี้',
  ];
  it.each([
    ['user', [1, 0]],
    ['getuserby', [0]],
    ['CAFE', [2]],
    ['größ caf', [2]],
    ['日本語', [3]],
    ['日語', []],
    ['ภาษา', [8]],
    ['column -user', []],
    ['user -column', [0]],
    ['"column user"', []],
    ['"user_id column"', [1]],
    ['"grosse im cafe"', [2]],
    ['"は日本語の"', [3]],
    ['HTTPResponse.ts', [4]],
    [`${'column '.repeat(31)}absent`, []],
    [`${'column '.repeat(32)}absent`, [1]],
    ['http response', [4]],
    ['--dry-run', [4]],
    ['userById', [0]],
    ['userId', [1]],
    ['src/parse', [4]],
    ['grosse', [2]],
    ['еще ΚΑΛΗΜΕΡΑ lodz smorre', [5]],
    ['ЕЩЁ Łódź', [5]],
    ['データ api crème', [6]],
    ['テータ', []],
    ['deploy urls oauth encode', [7]],
    ['userbyid', [0]],
    ['ser', []],
    ['"', []],
    ['user OR NOT (*', []],
  ])('for %s', (query, hits) => {
    const store = openStore(tempFolder());
    store.apply(...TEXTS.map((text) => incoming(text)));
    expect(store.search(query, 50).map(({ body }) => body)).toEqual(hits.map((hit) => TEXTS[hit]));
  });

  it('gives the newest hits of all segments, and takes any text as a query', () => {
    const store = openStore(tempFolder());
    const bodies = longBodies(40);
    for (const body of bodies) store.apply(incoming(body));
    expect(store.search('lorem', 25).map(({ body }) => body)).toEqual(bodies.slice(15).reverse());
    const queries = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
    fc.assert(
      fc.property(queries, (query) => Array.isArray(store.search(query, 1))),
      { seed: 2, numRuns: 150 },
    );
    expect(store.notices).toEqual([]);
  });
});

describe('the files', () => {
  it('are ordinary SQLite, with a version, for this user alone', () => {
    const folder = join(tempFolder(), 'account');
    const store = openStore(folder);
    for (const body of longBodies(25)) store.apply(incoming(body));
    store.checkpoint();

    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    expect(names).toEqual(
      expect.arrayContaining(['account.sqlite', 'journal', 'segments/2.sqlite']),
    );
    for (const name of ['.', ...names]) {
      const stats = statSync(join(folder, name));
      expect(stats.mode & 0o777, name).toBe(stats.isDirectory() ? 0o700 : 0o600);
      if (!name.endsWith('.sqlite')) continue;
      const db = new sqlite.Database(readFileSync(join(folder, name)));
      expect(db.exec('PRAGMA integrity_check')[0].values).toEqual([['ok']]);
      expect(db.exec('PRAGMA user_version')[0].values).toEqual([[2]]);
    }
    expect(statSync(join(folder, 'journal')).size).toBe(0);
  });

  it('are due for a checkpoint once the journal has 4 MiB, or more than six have changed', () => {
    const long = openStore(tempFolder(), { segmentBytes: 1e9 });
    const draft = (mib) => ({ kind: 'draft', conversation: BEN, text: 'x'.repeat(mib * 2 ** 20) });
    long.apply(draft(3.75));
    expect(long.checkpointDue).toBe(false);
    long.apply(draft(0.25));
    expect(long.checkpointDue).toBe(true);

    const wide = openStore(tempFolder(), { segmentBytes: 1, openSegments: undefined });
    const due = longBodies(6).map((body) => (wide.apply(incoming(body)), wide.checkpointDue));
    expect(due).toEqual([false, false, false, false, false, true]);
  });

  it('are rewritten at a checkpoint only if they changed', () => {
    const folder = tempFolder();
    const store = openStore(folder);
    for (const body of longBodies(40)) store.apply(incoming(body));
    store.checkpoint();
    const inode = (name) => statSync(join(folder, name)).ino;
    const before = [inode('segments/1.sqlite'), inode('account.sqlite')];
    store.apply(incoming('one more'));
    store.checkpoint();
    expect(inode('segments/1.sqlite')).toBe(before[0]);
    expect(inode('account.sqlite')).not.toBe(before[1]);
  });
});
