/** The disk's way with Windows, against a file system that refuses what Windows does. */
import * as fs from 'node:fs';
import { expect, it } from 'vitest';
import { Disk } from '../../../src/archive/disk';
import { tempFolder } from '../../support/folders';

function diskThatRefuses(renames, code = 'EPERM') {
  const refuse = () => {
    throw Object.assign(new Error(code), { code });
  };
  const folder = tempFolder();
  fs.writeFileSync(`${folder}/file`, 'old');
  const strict = {
    ...fs,
    openSync: (path, ...rest) => (path === folder ? refuse() : fs.openSync(path, ...rest)),
    renameSync: (from, to) => (renames-- > 0 ? refuse() : fs.renameSync(from, to)),
  };
  return new Disk(folder, strict, true);
}

it.each(['EPERM', 'EACCES', 'EBUSY'])('replaces a file that is open for a moment (%s)', (code) => {
  const disk = diskThatRefuses(2, code);
  disk.replace('file', Buffer.from('new'));
  expect(disk.read('file').toString()).toBe('new');
});

it.each([
  [Infinity, 'EPERM'],
  [1, 'EIO'],
])('gives up, and leaves the old file, after %d refusals with %s', (renames, code) => {
  const disk = diskThatRefuses(renames, code);
  expect(() => disk.replace('file', Buffer.from('new'))).toThrow(code);
  expect(disk.read('file').toString()).toBe('old');
});
