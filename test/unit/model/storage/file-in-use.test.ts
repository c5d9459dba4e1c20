import { expect, it, vi } from 'vitest';
import { whenFree, whyInUse } from '../../../../src/model/storage/file-in-use';

const failure = (code, message = code) => Object.assign(new Error(message), { code });

it.each([
  [failure('EBUSY'), 'linux', true],
  [failure('EPERM'), 'win32', true],
  [failure('EACCES'), 'win32', true],
  [failure('Unknown', "Error: EBUSY: resource busy or locked, copyfile 'a' -> 'b'"), 'win32', true],
  [failure('EACCES'), 'linux', false],
  [failure('ENOENT', "open 'EBUSY: a'"), 'win32', false],
])('%s on %s is put down to another program: %s', (error, platform, isInUse) => {
  expect(/^Another program has the file open/.test(whyInUse(error, platform))).toBe(isInUse);
});

it('a failure that waiting will not mend is not tried again', async () => {
  const work = vi.fn().mockRejectedValue(failure('ENOSPC'));
  await expect(whenFree(work)).rejects.toThrow('ENOSPC');
  expect(work).toHaveBeenCalledOnce();
});
