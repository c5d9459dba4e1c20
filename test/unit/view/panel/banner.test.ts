import { expect, it } from 'vitest';
import { bannerFor } from '../../../../src/view/panel/banner';
import { onlineDirectory } from '../../../support/directory';

const BEN = 'ben@example.test';
const without = { kind: 'send-without', addresses: [BEN] };

it.each([
  [undefined, 'Review Devices', { kind: 'devices' }],
  [{ kind: 'choose-mode' }, 'Set Encryption', { kind: 'choose-mode' }],
  [without, 'Send Without Them', without],
])('messages that wait for %o have the button %s', async (remedy, button, request) => {
  const { directory } = await onlineDirectory();
  directory.encryption = { ...directory.encryption, holds: [[BEN, 'The reason.', remedy]] };
  expect(bannerFor(directory, BEN)).toMatchObject({
    text: expect.stringMatching(/are waiting.* The reason\.$/),
    button,
    request,
  });
  expect(bannerFor(directory, 'cat@example.test').button).toBeUndefined();
});
