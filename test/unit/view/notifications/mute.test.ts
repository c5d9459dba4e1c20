import { expect, it, onTestFinished, vi } from 'vitest';
import { describeMute, endOf, mute } from '../../../../src/view/notifications/mute';
import { openTestAccount } from '../../../support/account';
import { notifierOn, onlineDirectory } from '../../../support/directory';

const BEN = 'ben@example.test';

it('a mute for an hour ends by itself, and lasts through a restart until then', async () => {
  const { directory, account, receive } = await onlineDirectory();
  const shown = [];
  const notifier = notifierOn(directory, shown);
  onTestFinished(() => notifier.dispose());
  await mute(directory, BEN, 'always');
  expect(await mute(directory, BEN, 'hour')).toMatch(/^Muted until .*\d/);
  await receive(BEN, 'quiet');
  expect([shown, directory.unread]).toEqual([[], 0]);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_001 });
  onTestFinished(() => void vi.useRealTimers());
  expect([describeMute(directory, BEN), directory.unread]).toEqual(['', 1]);
  await receive(BEN, 'heard');
  expect(shown).toEqual([`${BEN}: heard`]);

  await mute(directory, BEN, 'tomorrow');
  await account.close();
  const again = await openTestAccount(account.jid, { storageDir: account.storageDir });
  expect((await again.overview()).muted).toEqual([[BEN, endOf('tomorrow')]]);
});

it('tomorrow begins at nine, also across the end of a year', () => {
  expect(endOf('tomorrow', new Date(2026, 11, 31, 23).getTime())).toBe(
    new Date(2027, 0, 1, 9).getTime(),
  );
});
