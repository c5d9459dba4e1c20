import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readSavedAccounts, saveAccounts } from '../../../../src/windows/sign-in/saved-accounts';
import { contentsOf, flipBit, tempFolder } from '../../../support/folders';

const ACCOUNTS = [
  { address: 'ana@example.org', pinnedCertificate: 'A1:B2' },
  { address: 'old@example.org', signedOut: true },
];

async function saved() {
  const folder = tempFolder();
  await saveAccounts(folder, ACCOUNTS);
  async function read() {
    const told = [];
    return [await readSavedAccounts(folder, (notice) => told.push(notice)), told];
  }
  return { folder, path: join(folder, 'accounts.json'), read };
}

it.each(['1,', 'ana@', 'pinned', 'B2', 'true', 'checksum', '{'])(
  'a flipped bit at %s is repaired from the copy, and told of once',
  async (where) => {
    const { folder, path, read } = await saved();
    flipBit(path, where, 1);
    const damaged = readFileSync(path, 'latin1');
    expect(await read()).toEqual([ACCOUNTS, [expect.stringContaining('has repaired it')]]);
    expect(await read()).toEqual([ACCOUNTS, []]);
    expect(Object.values(contentsOf(folder))).toContain(damaged);
  },
);

it('a list whose copy is damaged too counts as empty', async () => {
  const { folder, path, read } = await saved();
  for (const file of [path, join(folder, 'accounts-copy.json')]) flipBit(file, 'ana@');
  expect(await read()).toEqual([[], [expect.stringContaining('Sign in again')]]);
  expect(await read()).toEqual([[], []]);
});

it('a list that has been deleted stays deleted', async () => {
  const { path, read } = await saved();
  rmSync(path);
  expect(await read()).toEqual([[], []]);
});

it('a list that an editor has saved with a byte-order mark, CRLF and tabs is whole', async () => {
  const { path, read } = await saved();
  const text = readFileSync(path, 'utf8').replaceAll('\n', '\r\n').replaceAll('  ', '\t');
  writeFileSync(path, `\ufeff${text}\r\n`);
  expect(await read()).toEqual([ACCOUNTS, []]);
});
