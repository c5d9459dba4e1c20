import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { ANA, CAT, copyOf, recordOf } from '../../../compatibility/archives';
import { openTestAccount } from '../../../support/account';
import { filesWith, flipBit } from '../../../support/folders';
import { rowsIn } from '../../../support/storage/store';

const { own } = recordOf('0.1.0').account.devices;

/** Gives the notices of a run in which the device is what it was. */
async function run(storageDir, options = {}) {
  const account = await openTestAccount(ANA, { storageDir, ...options });
  expect((await account.devices(CAT)).own).toMatchObject(own);
  await account.close();
  return account.notices;
}

function folder() {
  const storageDir = copyOf('0.1.0');
  return { storageDir, path: (name) => join(accountFolder(storageDir, ANA), name) };
}

it.each([
  ['encryption.key', 'a flipped bit', (path) => flipBit(path, 7)],
  ['encryption.key', 'other bytes', (path) => writeFileSync(path, Buffer.alloc(32))],
  ['encryption.key', 'no bytes', (path) => writeFileSync(path, '')],
  ['encryption.key', 'gone', rmSync],
  ['encryption-copy.key', 'a flipped bit', (path) => flipBit(path, 7)],
])('the device stays the same when %s has %s', async (name, _, harm) => {
  const { storageDir, path } = folder();
  expect(await run(storageDir)).toEqual([]);
  harm(path(name));
  expect(await run(storageDir)).toEqual([expect.stringMatching(`${name} .* nothing is lost`)]);
  expect(await run(storageDir)).toEqual([]);
});

it('a flipped bit is found in a key that has no copy yet', async () => {
  const { storageDir, path } = folder();
  flipBit(path('encryption.key'), 31, 7);
  expect(await run(storageDir)).toEqual([expect.stringContaining('nothing is lost')]);
});

it('a key that the program has taken out of the folder leaves no copy there', async () => {
  const { storageDir, path } = folder();
  await run(storageDir);
  const encryptionKey = readFileSync(path('encryption.key'));
  rmSync(path('encryption.key'));
  expect(await run(storageDir, { encryptionKey })).toEqual([]);
  expect(filesWith(storageDir, encryptionKey.toString('latin1'))).toEqual([]);
});

it('a damaged row of a vault in format 1, which has no checksums, is told of once', async () => {
  const { storageDir, path } = folder();
  const journal = readFileSync(path('journal'), 'utf8');
  const rows = rowsIn(path('account.sqlite')).vault.filter(([name]) => !journal.includes(name));
  const [shortest] = rows.map(([, value]) => value).sort((a, b) => a.length - b.length);
  flipBit(path('account.sqlite'), shortest.slice(20, 40));
  expect(await run(storageDir)).toEqual([expect.stringContaining('Check which devices you trust')]);
  expect(await run(storageDir)).toEqual([]);
});
