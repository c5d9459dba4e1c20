import { cpSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { callOwner, isHeld, takeLock } from '../../../../src/archive/storage/lock';
import { openTestAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { computerWith } from '../../../support/windows';

// Every test here runs as on a file system without hard links.
const noLinks = vi.hoisted(() => () => {
  throw Object.assign(new Error('operation not permitted, link'), { code: 'EPERM' });
});
vi.mock('node:fs', async (real) => ({ ...(await real<object>()), linkSync: noLinks }));
vi.mock('node:fs/promises', async (real) => {
  const all = await real<typeof fs>();
  return { ...all, link: noLinks, readFile: vi.fn(all.readFile), rm: vi.fn(all.rm) };
});

const ELSEWHERE = { code: 'open-elsewhere' };

async function lock(folder) {
  const held = await takeLock(folder);
  onTestFinished(() => held.release());
  return held;
}

function copyOf(folder) {
  const copy = tempFolder();
  cpSync(folder, copy, { recursive: true, preserveTimestamps: true });
  return copy;
}

describe('a folder that was copied while open', () => {
  it('opens with its history, and the original stays locked', async () => {
    const original = await openTestAccount('ana@example.test');
    await original.send('ben@example.test', 'before');
    const copy = await openTestAccount(original.jid, { storageDir: copyOf(original.storageDir) });
    await original.send('ben@example.test', 'after');
    expect(await copy.bodies('ben@example.test')).toEqual(['before']);
    for (const { jid, storageDir } of [original, copy]) {
      await expect(openTestAccount(jid, { storageDir })).rejects.toMatchObject(ELSEWHERE);
    }
  });

  it("does not make a window the guest of the original's owner", async () => {
    const { openWindow, storageDir } = computerWith({});
    await openWindow();
    expect(await callOwner(copyOf(storageDir))).toBeUndefined();
  });
});

describe('the lock', () => {
  it('holds for the same folder by another name', async () => {
    const parent = tempFolder();
    const [first, link, moved] = ['first', 'link', 'moved'].map((name) => join(parent, name));
    await lock(first);
    symlinkSync(first, link, 'junction');
    await expect(takeLock(link)).rejects.toMatchObject(ELSEWHERE);
    renameSync(first, moved);
    await expect(takeLock(moved)).rejects.toMatchObject(ELSEWHERE);
  });

  it.each([
    ['version 0.1 wrote it', (lines) => lines.slice(0, 2)],
    ['the file system has numbered the folder anew', (lines) => lines.with(2, '1 2 3')],
  ])('holds when %s', async (_, change) => {
    const folder = tempFolder();
    const { file } = await lock(folder);
    writeFileSync(file, change(readFileSync(file, 'utf8').split('\n')).join('\n'));
    await expect(takeLock(folder)).rejects.toMatchObject(ELSEWHERE);
  });

  it("is not taken by a contender that read the owner's file before it was written", async () => {
    const folder = tempFolder();
    const first = await lock(folder);
    vi.mocked(fs.readFile).mockResolvedValueOnce('');
    await expect(takeLock(folder)).rejects.toMatchObject(ELSEWHERE);
    expect(isHeld(first)).toBe(true);
    await first.release();
    await lock(folder);
    expect(readdirSync(folder)).toEqual(['owner.3']);
  });

  it("waits while another program has the last owner's file open", async () => {
    const folder = tempFolder();
    await (await lock(folder)).release();
    const busy = Object.assign(new Error('busy'), { code: 'EBUSY' });
    const rm = vi.mocked(fs.rm).getMockImplementation();
    const refusals = [busy, busy];
    vi.mocked(fs.readFile).mockRejectedValueOnce(busy);
    vi.mocked(fs.rm).mockImplementation((path, options) =>
      String(path).endsWith('owner.1') && refusals.length > 0
        ? Promise.reject(refusals.pop())
        : rm(path, options),
    );
    await lock(folder);
    expect([refusals, readdirSync(folder)]).toEqual([[], ['owner.2']]);
  });
});
