import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { Archive } from '../../../src/archive/archive';
import { ownerGone, takeLock } from '../../../src/archive/storage/lock';
import { contentsOf, tempFolder } from '../../support/folders';
import { BEN, incoming, outgoing } from '../../support/storage/store';

async function open(folder) {
  const archive = await Archive.open(folder, () => undefined);
  onTestFinished(() => archive.close());
  return archive;
}

/** Another process that has the account open, and prints each message that `send` confirms. */
async function otherProgram(storageDir) {
  const program = `
    const { openAccount } = require(${JSON.stringify(resolve('dist/core.js'))});
    openAccount({ jid: 'ana@example.org', password: '', storageDir: process.argv[1] }).then(async (account) => {
      for (let n = 0; n < 100000; n++) console.log((await account.send('${BEN}', 'note ' + n)).body);
    });`;
  const child = spawn(process.execPath, ['-e', program, storageDir]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (more) => (output += more));
  await expect.poll(() => output, { timeout: 20_000 }).toContain('note 20');
  return { child, confirmed: () => output.split('\n').slice(0, -1) };
}

describe('the worker', () => {
  it('answers in order, and lets a read see the commits before it', async () => {
    const archive = await open(tempFolder());
    const commits = ['a', 'b', 'c'].map((body) => archive.call('commit', [incoming(body)]));
    const page = await archive.call('history', BEN, { limit: 9 });
    expect(page.map(({ body }) => body)).toEqual(['a', 'b', 'c']);
    expect((await Promise.all(commits)).flatMap(({ added }) => added)).toEqual(page);
  });

  it('stores the other commits of a batch when one is bad', async () => {
    const archive = await open(tempFolder());
    const changes = [incoming('a'), outgoing('bad', 'id', { from: null }), incoming('c')];
    const results = await Promise.allSettled(changes.map((one) => archive.call('commit', [one])));
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  });

  it('sets aside something received that it cannot store, and stores the rest', async () => {
    const folder = tempFolder();
    const archive = await open(folder);
    const changes = [incoming('a'), incoming('bad', { from: null }), incoming('c')];
    expect((await archive.call('commit', changes)).added).toMatchObject([
      { body: 'a' },
      { body: 'c' },
    ]);
    expect(JSON.parse(contentsOf(folder)[join('damaged', '1-message.json')]).body).toBe('bad');
  });

  it('says that it is closed', async () => {
    const archive = await open(tempFolder());
    await archive.close();
    await expect(archive.call('conversations')).rejects.toMatchObject({ code: 'closed' });
  });

  it('names a folder that cannot be used', async () => {
    const file = join(tempFolder(), 'file');
    writeFileSync(file, '');
    await expect(open(join(file, 'below'))).rejects.toThrow(
      /a file stands where a folder should be/,
    );
  });

  it('has every confirmed message after SIGKILL', async () => {
    const storageDir = tempFolder();
    const { child, confirmed } = await otherProgram(storageDir);
    child.kill('SIGKILL');
    await once(child, 'close');
    const archive = await open(accountFolder(storageDir, 'ana@example.org'));
    const bodies = (await archive.call('history', BEN, { limit: 1e6 })).map(({ body }) => body);
    expect(bodies.slice(0, confirmed().length)).toEqual(confirmed());
  });
});

describe('the lock', () => {
  it('refuses a second writer, who writes nothing, until the first has closed', async () => {
    const folder = tempFolder();
    const first = await open(folder);
    const before = contentsOf(folder);
    await expect(open(folder)).rejects.toMatchObject({ code: 'open-elsewhere' });
    expect(contentsOf(folder)).toEqual(before);

    const gone = ownerGone(folder, new AbortController().signal);
    await first.close();
    await gone;
    await open(folder);
  });

  it.skipIf(process.platform === 'win32')('stays with an owner that is only paused', async () => {
    const storageDir = tempFolder();
    const { child } = await otherProgram(storageDir);
    child.kill('SIGSTOP');
    await expect(takeLock(accountFolder(storageDir, 'ana@example.org'))).rejects.toThrow(
      /open elsewhere/,
    );
  });

  it('goes to exactly one of many contenders, again and again', async () => {
    const folder = tempFolder();
    for (let round = 0; round < 10; round++) {
      const results = await Promise.allSettled(Array.from({ length: 8 }, () => takeLock(folder)));
      const winners = results.filter(({ status }) => status === 'fulfilled');
      expect(winners).toHaveLength(1);
      await winners[0].value.release();
    }
    expect(readdirSync(folder)).toHaveLength(1);
  });

  it('stops an owner whose folder was deleted and made again', async () => {
    const folder = tempFolder();
    const first = await open(folder);
    rmSync(folder, { recursive: true });
    await open(folder);
    await expect(first.call('commit', [incoming('a')])).rejects.toThrow(/stopped writing/);
  });

  it('stops an owner from writing once its claim is gone', async () => {
    const folder = tempFolder();
    const archive = await open(folder);
    rmSync(join(folder, 'owner.1'));
    await expect(archive.call('commit', [incoming('a')])).rejects.toThrow(/stopped writing/);
  });
});
