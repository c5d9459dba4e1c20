import { createCipheriv, createHash, scryptSync } from 'node:crypto';
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { openAccount, restoreBackup } from '../../../../src/core';
import { openTestAccount } from '../../../support/account';
import { contentsOf, tempFolder } from '../../../support/folders';
import { BEN, incoming, openStore } from '../../../support/storage/store';

const ANA = 'ana@example.org';
const PASSWORD = 'the account password';
const passphrase = 'Ångström 日本';

/** An account with this many messages, and its backup. */
async function backedUp(count = 3, watch = undefined) {
  const [storageDir, file] = [tempFolder(), join(tempFolder(), 'backup')];
  await (await openTestAccount(ANA, { storageDir })).close();
  const store = openStore(accountFolder(storageDir, ANA));
  for (let n = 0; n < count; n += 300)
    store.apply(
      ...Array.from({ length: Math.min(300, count - n) }, (_, more) =>
        incoming(`xyzzy ${n + more}`),
      ),
    );
  store.close();
  const account = await openAccount({ jid: ANA, password: PASSWORD, storageDir });
  try {
    return { storageDir, file, summary: await account.backup(file, passphrase, watch?.(file)) };
  } finally {
    await account.close();
  }
}

async function bodiesIn(storageDir) {
  const account = await openTestAccount(ANA, { storageDir });
  return account.bodies(BEN).finally(() => account.close());
}

it("a backup is one file, the owner's alone, that shows nothing of what it holds, and tells its progress", async () => {
  const [made, restored] = [[], []];
  const { file, storageDir, summary } = await backedUp(1200, () => ({
    onProgress: (done) => made.push(done),
  }));
  expect(summary).toEqual({ address: ANA, messages: 1200 });
  expect([readdirSync(join(file, '..')), statSync(file).mode & 0o777]).toEqual([['backup'], 0o600]);
  expect(readFileSync(file, 'latin1')).not.toMatch(/xyzzy|example\.org/);

  const other = tempFolder();
  // As another system's keyboard may compose it.
  const options = { file, passphrase: passphrase.normalize('NFD'), storageDir: other };
  await restoreBackup({ ...options, onProgress: (done) => restored.push(done) });
  expect(await bodiesIn(other)).toEqual(await bodiesIn(storageDir));
  expect(JSON.stringify(contentsOf(other))).not.toContain(PASSWORD);
  for (const steps of [made, restored]) {
    expect(steps).toEqual(steps.toSorted((a, b) => a - b));
    expect([steps.length > 2, steps.at(-1)]).toEqual([true, expect.closeTo(1, 1)]);
  }
  const account = await openTestAccount(ANA, { storageDir: other });
  expect(await account.search('xyzzy 1199')).toHaveLength(1);
});

it('a backup that is cancelled leaves the file that was there', async () => {
  const stop = new AbortController();
  let path;
  const watch = (file) => {
    writeFileSync((path = file), 'the last backup');
    return { signal: stop.signal, onProgress: () => stop.abort() };
  };
  await expect(backedUp(1200, watch)).rejects.toMatchObject({ code: 'declined' });
  expect(contentsOf(join(path, '..'))).toEqual({ backup: 'the last backup' });
});

it('a restore that is cancelled can be finished, with nothing twice', async () => {
  const { file, storageDir: source } = await backedUp(1200);
  const [storageDir, stop] = [tempFolder(), new AbortController()];
  const onProgress = (done) => done > 0.2 && stop.abort();
  await expect(
    restoreBackup({ file, passphrase, storageDir, onProgress, signal: stop.signal }),
  ).rejects.toThrow('cancelled');
  const { added } = await restoreBackup({ file, passphrase, storageDir });
  expect([added > 0, added < 1200]).toEqual([true, true]);
  expect(await bodiesIn(storageDir)).toEqual(await bodiesIn(source));
});

it('a backup without a passphrase, or with nowhere to go, says so', async () => {
  const account = await openAccount({ jid: ANA, password: '', storageDir: tempFolder() });
  await expect(account.backup(join(tempFolder(), 'a'), '')).rejects.toThrow('needs a passphrase');
  await expect(account.backup(join(tempFolder(), 'no/a'), 'x')).rejects.toThrow(
    'folder is not there',
  );
  await account.close();
});

describe('a file that cannot be restored names the cause and changes nothing:', () => {
  async function refusal(file, options = {}) {
    const storageDir = options.storageDir ?? join(tempFolder(), 'new');
    const before = existsSync(storageDir) && contentsOf(storageDir);
    const error = await restoreBackup({ file, passphrase, storageDir, ...options }).catch(
      (thrown) => thrown,
    );
    expect(existsSync(storageDir) && contentsOf(storageDir)).toEqual(before);
    return `${error.code}: ${error.message}`;
  }
  function fileWith(bytes) {
    const file = join(tempFolder(), 'other');
    writeFileSync(file, bytes);
    return file;
  }

  it('a wrong passphrase, no file, and no backup', async () => {
    const { file } = await backedUp();
    expect(await refusal(file, { passphrase: 'another' })).toMatch(
      /^wrong-passphrase: That is not the passphrase/,
    );
    expect(await refusal(`${file}s`)).toMatch(/^storage: .* is not there/);
    for (const text of ['hello', 'hello '.repeat(100)])
      expect(await refusal(fileWith(text))).toMatch(/^bad-backup: .* is not a backup/);
  });

  it('one that is cut, wherever', async () => {
    const bytes = readFileSync((await backedUp(600)).file);
    // The last cut takes exactly the record that marks the end.
    for (const length of [0, 5, 40, 73, 80, bytes.length >> 1, bytes.length - 1, bytes.length - 37])
      expect(await refusal(fileWith(bytes.subarray(0, length))), `${length}`).toMatch(
        /^bad-backup: .* is cut short/,
      );
  });

  it('one with a flipped bit in any of its parts, or with more after its end', async () => {
    const bytes = readFileSync((await backedUp(600)).file);
    for (const at of [0, 8, 20, 45, 70, 73, 90, 100, bytes.length >> 1, bytes.length - 1]) {
      const flipped = Buffer.from(bytes);
      flipped[at] ^= 0x10;
      expect(await refusal(fileWith(flipped)), `${at}`).toMatch(/^bad-backup: .* is damaged/);
    }
    expect(await refusal(fileWith(Buffer.concat([bytes, bytes])))).toMatch(/is damaged/);
  });

  it('one from a newer Natter', async () => {
    const bytes = readFileSync((await backedUp()).file);
    bytes[8] = 2;
    createHash('sha256').update(bytes.subarray(0, 57)).digest().copy(bytes, 57, 0, 16);
    expect(await refusal(fileWith(bytes))).toMatch(/^newer-archive: .* newer Natter/);
  });

  it("another account's, unless that account is asked for", async () => {
    const { file } = await backedUp();
    const ben = await openTestAccount(BEN);
    await expect(ben.restoreBackup('job', file, passphrase)).rejects.toThrow(
      `of ${ANA}, not of ${BEN}`,
    );
    expect((await ben.overview()).conversations).toEqual([]);
    await ben.close();
    const { storageDir } = ben;
    for (const jid of [undefined, BEN])
      expect(await refusal(file, { storageDir, jid })).toMatch(
        /^other-account: .*another account.*ana@/,
      );
    expect(await restoreBackup({ file, passphrase, storageDir, jid: ANA })).toMatchObject({
      added: 3,
    });
  });
});

it('the file is what the manual says: scrypt at 128 MiB, then AES-256-GCM', async () => {
  const bytes = readFileSync((await backedUp()).file);
  const derived = scryptSync(passphrase.normalize('NFKC'), bytes.subarray(9, 41), 48, {
    N: 2 ** 17,
    r: 8,
    p: 1,
    maxmem: 2 ** 28,
  });
  expect([bytes.toString('latin1', 0, 9), bytes.subarray(41, 57)]).toEqual([
    'NATTERBK\x01',
    derived.subarray(32),
  ]);
  const stream = createCipheriv('aes-256-gcm', derived.subarray(0, 32), Buffer.alloc(12)).update(
    bytes.subarray(73, 78),
  );
  expect([stream.readUInt32BE() < 100, stream[4]]).toEqual([true, 0]);
});

it('a restore turns no encryption off, and replaces no draft', async () => {
  const [old, file] = [await openTestAccount(ANA), join(tempFolder(), 'backup')];
  const laptop = await openTestAccount(ANA);
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) => `${name}@example.org`);
  for (const [address, mode] of [
    [a, 'omemo'],
    [b, 'none'],
    [c, 'omemo'],
  ])
    await old.setEncryption(address, mode);
  for (const address of [a, b]) await old.saveDraft(address, 'old');
  await old.setNotify(d, 'never');
  await old.backUp('job', file, passphrase);
  await laptop.setEncryption(b, 'omemo');
  await laptop.setEncryption(c, 'none');
  await laptop.saveDraft(b, 'new');

  await laptop.restoreBackup('job', file, passphrase);
  await laptop.close();
  const again = await openTestAccount(ANA, { storageDir: laptop.storageDir });
  const { encryption, notify } = await again.overview();
  expect([encryption.on.sort(), notify]).toEqual([[a, b], [[d, 'never']]]);
  expect([await again.draft(a), await again.draft(b)]).toEqual(['old', 'new']);
});

it('where damage has taken the modes, an old "off" from a backup does not stand in for one', async () => {
  const [old, file] = [await openTestAccount(ANA), join(tempFolder(), 'backup')];
  await old.setEncryption('ben@example.org', 'none');
  await old.backUp('job', file, passphrase);
  await old.setEncryption('ben@example.org', 'omemo');
  await old.close();
  const folder = accountFolder(old.storageDir, ANA);
  for (const name of ['account.sqlite', 'account-copy.sqlite']) rmSync(join(folder, name));
  const again = await openTestAccount(ANA, { storageDir: old.storageDir });
  await again.restoreBackup('job', file, passphrase);
  await again.close();
  const memory = openStore(folder).memory();
  expect([memory.modesLostAt, memory['encryption ben@example.org']]).toEqual([
    expect.any(Number),
    undefined,
  ]);
});

it('a backup to a link goes where the link leads', async () => {
  const [real, link] = ['real', 'link'].map((name) => join(tempFolder(), name));
  writeFileSync(real, 'old');
  symlinkSync(real, link);
  await (await openTestAccount(ANA)).backUp('job', link, passphrase);
  expect(readFileSync(real, 'latin1')).toMatch(/^NATTERBK/);
});
