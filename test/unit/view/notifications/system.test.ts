import { expect, it } from 'vitest';
import { callsFor, toSystemNotice } from '../../../../src/view/notifications/system';

it.each([
  ['omemo', false, 'Ben: An encrypted message'],
  ['omemo-untrusted', false, 'Ben: An encrypted message'],
  ['omemo', true, 'Ben: the words'],
  [undefined, false, 'Ben: the words'],
])(
  'a message under %s, with showing that %s, is given to the system as %j',
  (encryption, showsEncrypted, body) => {
    const parts = { title: 'Team', sender: 'Ben', words: 'the words' };
    expect(
      toSystemNotice({ message: { encryption }, parts }, { showsEncrypted, hasSound: true }),
    ).toEqual({
      title: 'Team',
      body,
      hasSound: true,
    });
  },
);

it('on macOS and Windows, text is no part of the script', () => {
  const notice = { title: '-e xyzzy', body: `" & xyzzy ' $(xyzzy)`, hasSound: false };
  const [mac] = callsFor(notice, 'darwin');
  expect(mac.args.slice(-3)).toEqual(['Natter', notice.title, notice.body]);
  const [windows] = callsFor(notice, 'win32');
  expect(windows.env).toMatchObject({ NATTER_TITLE: notice.title, NATTER_BODY: notice.body });
  expect([...mac.args.slice(0, -2), ...windows.args].join()).not.toContain('xyzzy');
});
