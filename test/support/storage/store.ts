import { readFileSync } from 'node:fs';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';
import { isEmpty, readSearch } from '../../../src/model/search/search';
import { quickDisk } from './failing-disk';

export const sqlite = await loadSqlite();

export const BEN = 'ben@example.org';

/** With segments so small that a few dozen messages fill several. */
export function openStore(folder, { fs = undefined, ...options } = {}) {
  const notices = [];
  const store = new Store({
    sqlite,
    disk: new Disk(folder, fs),
    onDamage: (notice) => notices.push(notice),
    segmentBytes: 56 * 1024,
    openSegments: 2,
    ...options,
  });
  return Object.assign(store, {
    notices,
    outbox: () => store.stored().outbox,
    search(words, limit, more = {}) {
      const query = { ...readSearch(words), ...more };
      return (isEmpty(query) ? [] : store.planSearch(query))
        .flatMap(([segment]) => store.searchStep([segment], query, limit).hits)
        .map(({ message }) => message)
        .slice(0, limit);
    },
    apply: (...changes) => store.commit([changes])[0],
    all: (conversation = BEN) => store.history(conversation, { limit: 100_000 }),
    bodies: (conversation = BEN) =>
      store.history(conversation, { limit: 100_000 }).map(({ body }) => body),
  });
}

/** Does at once what the worker does when it has time. */
export function finishMaintenance(store) {
  while (store.maintain());
  return store;
}

/** The rows of each table but the search index, as plain SQLite reads them. */
export function rowsIn(path, without = []) {
  const db = new sqlite.Database(readFileSync(path));
  const values = (sql) => db.exec(sql)[0]?.values ?? [];
  const tables = values("SELECT name FROM sqlite_master WHERE type = 'table'")
    .flat()
    .filter((name) => !name.startsWith('search') && !without.includes(name));
  const rows = tables.map((name) => [name, values(`SELECT * FROM ${name} ORDER BY 1, 2`)]);
  db.close();
  return Object.fromEntries(rows);
}

let clock = Date.UTC(2026, 0, 1);

export function incoming(body, more = {}) {
  clock += 1000;
  const conversation = more.conversation ?? BEN;
  return {
    kind: 'message',
    conversation,
    from: conversation,
    direction: 'in',
    type: 'chat',
    ids: { id: `id-${clock}`, stanzaId: `stanza-${clock}` },
    body,
    sentAt: clock,
    arrivedAt: clock,
    status: 'delivered',
    ...more,
  };
}

export function outgoing(body, id, more = {}) {
  const own = { from: 'ana@example.org', direction: 'out', status: 'pending' };
  return incoming(body, { ...own, ids: { id, originId: id }, ...more });
}

/** Bodies long enough that about ten fill one of `openStore`'s segments. */
export function longBodies(count, first = 0) {
  return Array.from({ length: count }, (_, n) => `#${first + n} ${'lorem '.repeat(150)}`);
}

/** The same on a disk that skips its syncs, for tests that open a folder hundreds of times. */
export const openQuickly = (folder, more = {}) => openStore(folder, { fs: quickDisk(), ...more });

export const correction = (target, body, more = {}) =>
  incoming(body, { ...more, kind: 'correction', target });

export const retraction = (target, more = {}) => ({
  kind: 'retraction',
  conversation: BEN,
  direction: 'in',
  target,
  retracted: {},
  ...more,
});

export const secretRow = (name, value) => ({ kind: 'secrets', rows: [[name.repeat(32), value]] });

/** All that a store can be asked about these conversations, to compare with another. */
export const everythingIn = (store, conversations, word) => ({
  messages: conversations.flatMap((address) => store.all(address)),
  hits: store.search(word, 100),
  conversations: store.conversations(),
  stored: store.stored(),
  secrets: store.secrets().sort(),
  draft: store.draft(BEN),
});
