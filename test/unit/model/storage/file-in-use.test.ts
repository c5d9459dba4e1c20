import { expect, it, vi } from 'vitest';
import { retryWhileInUse, whyInUse } from '../../../../src/model/storage/file-in-use';
import { systemError } from '../../../support/folders';

it.each([
  [systemError('EBUSY'), 'linux', true],
  [systemError('EPERM'), 'win32', true],
  [systemError('EACCES'), 'win32', true],
  [
    systemError('Unknown', "Error: EBUSY: resource busy or locked, copyfile 'a' -> 'b'"),
    'win32',
    true,
  ],
  [systemError('EACCES'), 'linux', false],
  [systemError('ENOENT', "open 'EBUSY: a'"), 'win32', false],
])('%s on %s is put down to another program: %s', (error, platform, isInUse) => {
  expect(/^Another program has the file open/.test(whyInUse(error, platform))).toBe(isInUse);
});

it('a failure that waiting will not mend is not tried again', async () => {
  const work = vi.fn().mockRejectedValue(systemError('ENOSPC'));
  await expect(retryWhileInUse(work)).rejects.toThrow('ENOSPC');
  expect(work).toHaveBeenCalledOnce();
});
