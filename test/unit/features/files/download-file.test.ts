import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DownloadFile } from '../../../../src/features/files/download-file';
import { tempFolder } from '../../../support/folders';

it.each([
  ['breaks off', new AbortController().signal],
  ['is cancelled', AbortSignal.abort()],
])('a download that %s before its file is open leaves no file', async (_, signal) => {
  const folder = tempFolder();
  const broken = {
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('gone')) }),
  };
  // Opening and deleting run on different threads, so either may come first.
  for (let i = 0; i < 2000; i++)
    await expect(new DownloadFile(join(folder, 'a.zip')).write(broken, signal)).rejects.toThrow();
  expect(readdirSync(folder)).toEqual([]);
});
