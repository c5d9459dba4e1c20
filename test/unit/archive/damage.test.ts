import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { segmentOf } from '../../../src/archive/rows';
import { MIGRATIONS } from '../../../src/archive/schema';
import { contentsOf, tempFolder } from '../../support/folders';
import { BEN, incoming, longBodies, openStore, outgoing, sqlite } from '../../support/store';

/** Several closed segments on disk, and a few newer messages in the journal alone. */
function archive() {
  const folder = tempFolder();
  const store = openStore(folder);
  for (const body of longBodies(40)) store.apply(incoming(body));
  store.checkpoint();
  store.apply(outgoing('waiting', 'w'));
  store.apply(incoming('middle'));
  store.apply(incoming('newest'));
  const messages = store.all();
  store.close();
  return { folder, messages };
}

function overwrite(path, from, length) {
  writeFileSync(path, readFileSync(path).fill('x', from, from + length));
}

const HARMS = [
  ['is no database', (path) => overwrite(path, 0, 100)],
  ['is cut short', (path) => truncateSync(path, 10_000)],
  ['is empty', (path) => truncateSync(path, 0)],
  ['has bad pages', (path) => overwrite(path, 8192, 6 * 4096)],
];

describe('a damaged file', () => {
  it.each(HARMS)('that is a segment and %s is set aside, and the rest stays', (_, harm) => {
    const { folder, messages } = archive();
    harm(join(folder, 'segments/2.sqlite'));
    const bytes = contentsOf(folder)['segments/2.sqlite'];

    const store = openStore(folder);
    const rest = messages.filter(({ id }) => segmentOf(Number(id)) !== 2);
    expect(rest.length).toBeLessThan(messages.length);
    expect(store.all()).toEqual(rest);
    expect(store.conversations()[0].unread).toBe(rest.length - 1);
    expect(store.notices).toEqual([expect.stringMatching(/segments\/2.sqlite is damaged/)]);
    expect(contentsOf(folder)['damaged/1-2.sqlite']).toBe(bytes);

    const reopened = openStore(folder);
    expect(reopened.all()).toEqual(rest);
    expect(reopened.notices).toEqual([]);
  });

  it.each([...HARMS, ['is missing', rmSync]])(
    'that is the catalogue and %s costs no message',
    (_, harm) => {
      const { folder, messages } = archive();
      harm(join(folder, 'account.sqlite'));

      const store = openStore(folder);
      expect(store.all()).toEqual(messages);
      expect(store.outbox().map(({ wireId }) => wireId)).toEqual(['w']);
      expect(store.conversations()).toMatchObject([{ address: BEN, unread: 42 }]);
      expect(store.notices).toEqual([expect.stringMatching(/account.sqlite is (damaged|missing)/)]);

      store.apply(outgoing('waiting', 'w'), incoming('later'));
      expect(openStore(folder).bodies()).toEqual([...messages.map(({ body }) => body), 'later']);
    },
  );

  it('that is the open segment leaves its newest rows in a copy of the journal', () => {
    const { folder, messages } = archive();
    const open = segmentOf(Number(messages.at(-1).id));
    overwrite(join(folder, `segments/${open}.sqlite`), 0, 100);
    const store = openStore(folder);
    const [added] = store.apply(incoming('after')).added;
    expect(messages.map(({ id }) => id)).not.toContain(added.id);
    expect(store.bodies()).not.toContain('newest');
    expect(contentsOf(folder)['damaged/1-journal']).toContain('newest');
  });

  it('that is the journal loses only the batch that cannot be read', () => {
    const { folder, messages } = archive();
    const journal = join(folder, 'journal');
    writeFileSync(journal, readFileSync(journal, 'utf8').replace('middle', 'muddle'));
    const store = openStore(folder);
    expect(store.all()).toEqual(messages.filter(({ body }) => body !== 'middle'));
    expect(store.notices).toEqual([expect.stringMatching(/newest history is damaged/)]);
    expect(contentsOf(folder)['damaged/1-journal']).toContain('muddle');
  });
});

describe('what no crash explains', () => {
  it('such as several bad lines at the end of the journal, is kept and told', () => {
    const { folder } = archive();
    const journal = join(folder, 'journal');
    writeFileSync(journal, readFileSync(journal, 'utf8').replace(/middle|newest/g, 'harmed'));
    expect(openStore(folder).notices).toEqual([expect.stringMatching(/newest history is damaged/)]);
    expect(contentsOf(folder)['damaged/1-journal']).toContain('harmed');
  });

  it('such as an account file from a backup, hides no message', () => {
    const { folder } = archive();
    const store = openStore(folder);
    store.checkpoint();
    const backup = readFileSync(join(folder, 'account.sqlite'));
    for (const body of longBodies(20, 100)) store.apply(incoming(body));
    store.checkpoint();
    writeFileSync(join(folder, 'account.sqlite'), backup);

    const restored = openStore(folder);
    restored.apply(incoming('later'));
    expect(restored.bodies()).toEqual([...store.bodies(), 'later']);
  });
});

describe('format versions', () => {
  const NEXT = [
    ...MIGRATIONS,
    { account: 'CREATE TABLE rooms (address)', segment: "UPDATE messages SET body = body || '!'" },
  ];

  it('migrate forwards once, with the journal replayed first', () => {
    const { folder, messages } = archive();
    const expected = [...messages.map(({ body }) => `${body}!`), 'new'];
    const store = openStore(folder, { migrations: NEXT });
    store.apply(incoming('new'));
    expect(store.bodies()).toEqual(expected);
    expect(openStore(folder, { migrations: NEXT }).bodies()).toEqual(expected);
    const account = new sqlite.Database(readFileSync(join(folder, 'account.sqlite')));
    expect(account.exec('PRAGMA user_version')[0].values).toEqual([[NEXT.length]]);
  });

  it('refuse a newer archive and leave it untouched', () => {
    const { folder } = archive();
    openStore(folder, { migrations: NEXT }).apply(incoming('new'));
    const before = contentsOf(folder);
    expect(() => openStore(folder)).toThrow(/newer version of Natter/);
    expect(contentsOf(folder)).toEqual(before);
  });
});
