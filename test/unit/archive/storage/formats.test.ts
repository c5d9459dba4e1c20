import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { MIGRATIONS } from '../../../../src/archive/storage/schema';
import { readSavedAccounts, saveAccounts } from '../../../../src/windows/sign-in/saved-accounts';
import { ANA, BEN, CAT, copyOf, ROOM } from '../../../compatibility/archives';
import { contentsOf, copyFolder, filesWith, flipBit, tempFolder } from '../../../support/folders';
import { killAtEachOperation } from '../../../support/storage/failing-disk';
import { buildRelease, hasRelease } from '../../../support/storage/release.mjs';
import {
  everythingIn,
  finishMaintenance,
  incoming,
  longBodies,
  openQuickly,
  sqlite,
} from '../../../support/storage/store';

const DATABASES = ['account.sqlite', 'segments/1.sqlite', 'segments/2.sqlite'];
const format1 = () => accountFolder(copyOf('0.1.0'), ANA);
const versionsIn = (folder) =>
  DATABASES.map((file) => readFileSync(join(folder, file)).readUInt32BE(60));

/** With its journal replayed into the files, but still of format 1. */
function closedFormat1() {
  const folder = format1();
  for (const line of readFileSync(join(folder, 'journal'), 'utf8').trim().split('\n')) {
    const [number, statements, writes] = JSON.parse(line.slice(17));
    for (const file of new Set(statements.map(([name]) => name))) {
      edit(join(folder, file), (db) => {
        for (const [index, ...values] of writes)
          if (statements[index][0] === file) db.run(statements[index][1], values);
        db.run('UPDATE saved SET batch = ?', [number]);
      });
    }
  }
  writeFileSync(join(folder, 'journal'), '');
  return folder;
}

function edit(path, work) {
  const db = new sqlite.Database(readFileSync(path));
  work(db);
  writeFileSync(path, db.export());
  db.close();
}

function rootOf(path, name) {
  const db = new sqlite.Database(readFileSync(path));
  const [[page]] = db.exec('SELECT rootpage FROM sqlite_master WHERE name = ?', [name])[0].values;
  return (page - 1) * 4096;
}

const everything = (store) => everythingIn(store, [BEN, CAT, ROOM], 'deploy');

describe('a folder of format 1', () => {
  it('starts without migrating a segment, which waits for a write or for upkeep', () => {
    const folder = closedFormat1();
    const store = openQuickly(folder);
    const before = everything(store);
    expect(versionsIn(folder)).toEqual([2, 1, 1]);
    store.apply(incoming('new'));
    expect(versionsIn(folder)).toEqual([2, 1, 2]);
    finishMaintenance(store);
    expect(versionsIn(folder)).toEqual([2, 2, 2]);
    expect([everything(openQuickly(folder)).messages, store.notices]).toEqual([
      before.messages,
      [],
    ]);
  });

  it('is migrated whole, wherever that is killed', () => {
    const expected = everything(openQuickly(format1()));
    const migrate = (folder, fs) => finishMaintenance(openQuickly(folder, { fs })).close();
    const operations = killAtEachOperation(format1, migrate, (folder, when) => {
      const store = openQuickly(folder);
      expect(everything(store), when).toEqual(expected);
      expect(store.apply(incoming('new')).added, when).toHaveLength(1);
      expect([finishMaintenance(store).notices, versionsIn(folder)], when).toEqual([[], [2, 2, 2]]);
      store.close();
    });
    expect(operations).toBeGreaterThan(50);
  });

  it("loses the quotes that a reply's old versions held, and nothing else of them", () => {
    const folder = closedFormat1();
    const details = '{"reply":{"target":"gone","quote":"xyzzy"},"thread":"plugh"}';
    edit(join(folder, DATABASES[1]), (db) =>
      db.run('UPDATE versions SET details = ? WHERE number = 0', [details]),
    );
    expect(filesWith(folder, 'xyzzy')).toEqual([DATABASES[1]]);
    finishMaintenance(openQuickly(folder));
    expect(filesWith(folder, 'xyzzy')).toEqual([]);
    expect(filesWith(folder, '{"thread":"plugh"}')).toContain(DATABASES[1]);
  });

  const inRoot = (name) => (path) => flipBit(path, rootOf(path, name), 6);
  it.each([
    ['a cursor', DATABASES[0], (path) => flipBit(path, '{"complete"', 6)],
    ['an empty table', DATABASES[0], inRoot('cleared')],
    ['the catalogue', DATABASES[0], inRoot('stretches')],
    ["the account's version", DATABASES[0], (path) => flipBit(path, 63, 1)],
    ['the name of a column', DATABASES[0], (path) => flipBit(path, 'sealed TEXT')],
    ["a message's details", DATABASES[1], (path) => flipBit(path, '{"encryption"', 6)],
    ['the search index', DATABASES[1], inRoot('search_segdir')],
    ['an index', DATABASES[1], inRoot('messages_in_order')],
    ["a segment's version", DATABASES[1], (path) => flipBit(path, 62, 1)],
    ["a segment's header", DATABASES[1], (path) => flipBit(path, 0)],
  ])('with a flipped bit in %s keeps every message, key and mode', (_, file, harm) => {
    const folder = closedFormat1();
    const vital = (store) => ({
      bodies: [BEN, CAT, ROOM].map((address) => store.bodies(address)),
      hits: store.search('secret', 9).map(({ id }) => id),
      secrets: store.secrets().sort(),
      mode: store.memory()[`encryption ${CAT}`],
    });
    const expected = vital(openQuickly(copyFolder(folder)));
    harm(join(folder, file));
    const store = openQuickly(folder);
    expect(vital(store)).toEqual(expected);
    expect(finishMaintenance(store).notices).toEqual([
      expect.stringContaining(`${file} is damaged`),
    ]);
    expect(finishMaintenance(openQuickly(folder)).notices).toEqual([]);
  });

  it.each(['{"mode"', `${CAT}{"mode"`])(
    'with a flipped bit at %s knows that a mode is lost',
    (at) => {
      const folder = closedFormat1();
      flipBit(join(folder, DATABASES[0]), at);
      expect(openQuickly(folder).memory()).toHaveProperty('modesLostAt');
    },
  );

  it.each([DATABASES[0], DATABASES[2]])('with an older %s is noticed', (file) => {
    const folder = closedFormat1();
    const whole = openQuickly(copyFolder(folder)).bodies(BEN);
    writeFileSync(join(folder, file), readFileSync(join(format1(), file)));
    const store = openQuickly(folder);
    expect(store.memory()).toHaveProperty('damagedAt');
    expect(store.notices).toContainEqual(expect.stringContaining('does not fit the others'));
    if (file === DATABASES[0]) expect(store.bodies(BEN)).toEqual(whole);
  });
});

describe('a later format', () => {
  const NEXT = [
    ...MIGRATIONS,
    { account: 'CREATE TABLE rooms (address)', segment: "UPDATE messages SET body = body || '!'" },
  ];

  function archive() {
    const folder = tempFolder();
    const store = openQuickly(folder);
    for (const body of longBodies(40)) store.apply(incoming(body));
    store.checkpoint();
    store.apply(incoming('in the journal'));
    return { folder, bodies: store.bodies() };
  }

  it('migrates forwards once, with the journal replayed first', () => {
    const { folder, bodies } = archive();
    const expected = [...bodies.map((body) => `${body}!`), 'new'];
    const store = openQuickly(folder, { migrations: NEXT });
    store.apply(incoming('new'));
    expect(store.bodies()).toEqual(expected);
    expect(openQuickly(folder, { migrations: NEXT }).bodies()).toEqual(expected);
    expect(versionsIn(folder)[0]).toBe(NEXT.length);
  });

  it.each([
    ['Natter', (folder) => openQuickly(folder, { migrations: NEXT }).apply(incoming('new'))],
    [
      'SQLite',
      (folder) => edit(join(folder, DATABASES[0]), (db) => db.run('PRAGMA user_version = 3')),
    ],
  ])('that %s wrote is refused and left untouched', (_, upgrade) => {
    const { folder } = archive();
    upgrade(folder);
    const before = contentsOf(folder);
    expect(() => openQuickly(folder)).toThrow(/newer version of Natter/);
    expect(contentsOf(folder)).toEqual(before);
  });
});

describe.skipIf(!hasRelease())("Natter 0.1.0, from Git's history,", () => {
  const load = (name) => createRequire(import.meta.url)(join(buildRelease(tempFolder()), name));
  const withoutLock = (folder) =>
    Object.entries(contentsOf(folder)).filter(([name]) => !name.startsWith('owner.'));

  it.each([
    ['is being migrated', (store) => store],
    ['has been migrated', finishMaintenance],
  ])('refuses a folder that %s, and harms nothing', async (_, goOn) => {
    const { openAccount } = load('core.js');
    const options = { jid: ANA, password: 'unused', storageDir: copyOf('0.1.0') };
    await (await openAccount(options)).close();
    const folder = accountFolder(options.storageDir, ANA);
    const store = goOn(openQuickly(folder));
    store.apply(incoming('in the journal'));
    store.close();

    const before = withoutLock(folder);
    await expect(openAccount(options)).rejects.toMatchObject({ code: 'newer-archive' });
    expect(withoutLock(folder)).toEqual(before);
  });

  it("reads today's list of accounts, and what it writes there counts", async () => {
    const [release, storageDir] = [load('saved-accounts.js'), tempFolder()];
    await saveAccounts(storageDir, [{ address: ANA }]);
    expect(await release.readSavedAccounts(storageDir, expect.fail)).toMatchObject([
      { address: ANA },
    ]);
    await release.saveAccounts(storageDir, [{ address: BEN }]);
    expect(await readSavedAccounts(storageDir, expect.fail)).toEqual([{ address: BEN }]);
  });
});
