import { expect, it } from 'vitest';
import { readSlashCommand } from '../../../../src/model/sending/slash-commands';
import { onlineDirectory } from '../../../support/directory';
import { openPanel } from '../../../support/panel';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';

it.each([
  '/usr/bin',
  '/status/health is down',
  '/etc',
  '/me waves',
  ' /mute',
  '/search a\nb',
  '//',
])('%j is a message', (text) => expect(readSlashCommand(text)).toBeUndefined());

it('commands mute, set the status and search', async () => {
  const context = await onlineDirectory();
  const { directory } = context;
  const panel = await openPanel(context);
  const run = (text) => panel.host.receive({ kind: 'slash', text });
  run('/mute');
  await eventually(() => directory.notifyLevel(BEN)).toBe('never');
  run('/unmute');
  await eventually(() => directory.notifyLevel(BEN)).toBe('always');
  run('/status away At lunch');
  await eventually(() => directory.ownStatus).toEqual({ availability: 'away', text: 'At lunch' });
  run('/status Back at two');
  await eventually(() => directory.ownStatus).toEqual({
    availability: 'away',
    text: 'Back at two',
  });
  run('/search "a b"');
  await eventually(() => panel.ran).toEqual([['searchMessages', '"a b"']]);
  expect(await context.account.bodies(BEN)).toEqual([]);
});

it.each([
  ['/topic Release', '/topic works only in a room'],
  ['/unmute everyone please', '/unmute takes nothing after it'],
  ['/mute everyone please', '/mute takes hour, tomorrow or nothing'],
])('%j is refused with the cause, and goes back into the composer', async (text, cause) => {
  const panel = await openPanel(await onlineDirectory());
  panel.host.receive({ kind: 'slash', text });
  await eventually(() => panel.posted.filter(({ kind }) => kind === 'error')).toEqual([
    { kind: 'error', text: expect.stringContaining(cause), unsent: text },
  ]);
});
