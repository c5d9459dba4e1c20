import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSavedAccounts } from '../../src/windows/sign-in/saved-accounts';
import {
  ANA,
  BEN,
  openCopyOf,
  readEverything,
  recordOf,
  versions,
} from '../compatibility/archives';
import {
  DECLARATIONS,
  exportFacts,
  manifestFacts,
  recorded,
  typeFacts,
} from '../compatibility/surface.mjs';
import { openTestAccount } from '../support/account';
import { tempFolder } from '../support/folders';

const METHODS = 'account/library/operations';

const lost = (before, now) => before.filter((fact) => !now.includes(fact));

/**
 * Window scope takes a value in every place where machine scope does. These two need it, because a
 * remote window hides the user's own value of a machine setting.
 */
const widened = (fact) =>
  fact.replace(/^(setting natter\.(?:servers|trustedCertificates): \w+), machine /, '$1, window ');

describe('the public surface', () => {
  it('has lost nothing that is recorded', () => {
    expect(recorded()).toContain('export openAccount: function');
    expect(
      lost(recorded().map(widened), [...exportFacts(), ...manifestFacts(), ...typeFacts()]),
    ).toEqual([]);
  });

  function lostBy(file, old, changed) {
    const folder = tempFolder();
    cpSync(DECLARATIONS, folder, { recursive: true });
    const path = join(folder, `${file}.d.ts`);
    const text = readFileSync(path, 'utf8');
    expect(text).toContain(old);
    writeFileSync(path, text.replace(old, changed));
    return lost(typeFacts(), typeFacts(folder));
  }

  it.each([
    ['a type that is not exported', 'core', ', NatterApi', ''],
    ['a renamed method', METHODS, 'leaveRoom: (', 'quitRoom: ('],
    ['a parameter that must be given', METHODS, 'retract: (', 'retract: (why: string, '],
    [
      'an option that must be given',
      'account/library/account',
      'jid: string;',
      'jid: string; a: 1;',
    ],
    ['an optional field that is gone', 'model/messages/chat', 'failure?: string;', ''],
    [
      'a result that may be absent',
      'stanza/addresses/jid',
      'get bare(): Jid',
      'get bare(): Jid | undefined',
    ],
    ['a choice that is gone', 'model/messages/chat', " | 'delivered'", ''],
  ])('counts %s as a break', (_, file, old, changed) => {
    expect(lostBy(file, old, changed)).not.toEqual([]);
  });

  it.each([
    ['a new method', 'account/library/account', 'close()', 'wave(): void; close()'],
    ['an optional parameter', 'account/library/account', 'close()', 'close(why?: string)'],
    ['an optional option', METHODS, 'replyTo?: string;', 'replyTo?: string; a?: 1;'],
    ['a new field', 'model/messages/chat', 'failure?: string;', 'failure?: string; a: 1;'],
    ['a new choice', 'model/messages/chat', "'delivered'", "'delivered' | 'lost'"],
    ['a renamed parameter', METHODS, 'retract: (id', 'retract: (message'],
  ])('lets %s pass', (_, file, old, changed) => {
    expect(lostBy(file, old, changed)).toEqual([]);
  });
});

describe.each(versions())('the archive that %s wrote', (version) => {
  const record = recordOf(version);

  it('holds all that it did, from its journal and again once that is emptied', async () => {
    const first = await openCopyOf(version);
    expect(await readEverything(first)).toMatchObject(record.account);
    await first.close();
    const second = await openTestAccount(ANA, { storageDir: first.storageDir });
    expect(await readEverything(second)).toMatchObject(record.account);
    expect([...first.notices, ...second.notices]).toEqual([]);
    expect(await readSavedAccounts(first.storageDir, expect.fail)).toMatchObject(record.accounts);
  });

  it('takes a new message after the old ones', async () => {
    const account = await openCopyOf(version);
    const { id } = await account.send(BEN, 'Deploy again');
    expect(await account.all(BEN)).toMatchObject([...record.account.history[BEN], { id }]);
    expect((await account.search('deploy')).map((one) => one.id)).toEqual([
      id,
      ...record.account.searches.deploy,
    ]);
  });
});
