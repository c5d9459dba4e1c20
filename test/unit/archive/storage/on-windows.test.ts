/** The disk's way with Windows, against a file system that refuses what Windows does. */
import * as fs from 'node:fs';
import { expect, it } from 'vitest';
import { Disk, storageError } from '../../../../src/archive/storage/disk';
import { tempFolder } from '../../../support/folders';
import { incoming, openStore } from '../../../support/storage/store';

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

function whyNot(disk, work) {
  try {
    work();
  } catch (error) {
    return storageError(error, disk.folder).message;
  }
}

it.each([
  [Infinity, 'EPERM', /another program, .* has file open/],
  [1, 'EIO', /EIO/],
])('gives up, and leaves the old file, after %d refusals with %s', (renames, code, cause) => {
  const disk = diskThatRefuses(renames, code);
  expect(whyNot(disk, () => disk.replace('file', Buffer.from('new')))).toMatch(cause);
  expect(disk.read('file').toString()).toBe('old');
  expect(fs.readdirSync(disk.folder).sort()).toEqual(['file', 'file.new']);
});

function diskThatDoesNotOpen(folder, isRefused) {
  function openSync(path, ...rest) {
    if (isRefused(path)) throw Object.assign(new Error('EPERM'), { code: 'EPERM' });
    return fs.openSync(path, ...rest);
  }
  return new Disk(folder, { ...fs, openSync }, true);
}

it('blames the permissions only if nothing in the folder can be written', () => {
  const disk = diskThatDoesNotOpen(tempFolder(), () => true);
  expect(whyNot(disk, () => disk.replace('file', Buffer.from('new')))).toMatch(/permission/);
});

it('takes no file that is held open for a damaged one, and reads it once it is free', () => {
  const folder = tempFolder();
  const first = openStore(folder);
  first.apply(incoming('one'));
  first.checkpoint();
  first.close();

  let refusals = 0;
  const disk = diskThatDoesNotOpen(folder, (path) => path.endsWith('1.sqlite') && refusals-- > 0);
  const store = openStore(folder, { disk });
  refusals = Infinity;
  expect(store.bodies).toThrow(/another program, .* has 1.sqlite open/);
  refusals = 2;
  expect([store.bodies(), store.notices]).toEqual([['one'], []]);
});
