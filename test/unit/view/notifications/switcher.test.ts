import { expect, it } from 'vitest';
import { SILENT } from '../../../../src/model/log';
import { Directory } from '../../../../src/view/directory';
import { byUrgency, nextUnread } from '../../../../src/view/notifications/switcher';
import { numbers } from '../../../support/account';
import { onlineDirectory } from '../../../support/directory';
import { openPanel } from '../../../support/panel';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { ROOM, said } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

it('strangers come last, however recent', async () => {
  const { directory, receive } = await onlineDirectory('<item jid="ben@example.test"/>');
  await receive('ben@example.test', 'first');
  await receive('spam@example.test', 'later');
  expect(byUrgency([directory]).map(({ address }) => address)).toEqual([
    'ben@example.test',
    'spam@example.test',
  ]);
});

it('Next Unread goes to a mention 81 messages deep, then to the next, and then moves on', async () => {
  const { account, client } = await joinScriptedRoom();
  const directory = new Directory(account.jid, SILENT);
  directory.follow({ address: account.jid, account });
  const bodies = [...numbers(0, 80), 'ana: one', ...numbers(80, 160), 'ana: two', 'last'];
  client.write(
    bodies.map((body, id) => said('ben', `<body>${body}</body>`, `id="${id}"`)).join(''),
  );
  client.write('<message from="cat@example.test"><body>hi</body></message>');
  await eventually(() => directory.unread).toBe(3);

  const panel = await openPanel({ directory, account, address: ROOM });
  const next = () => nextUnread([directory], { account: account.jid, address: ROOM }).address;
  const marked = () => panel.state.page.messages.find(({ id }) => id === panel.state.marked)?.body;
  for (const mention of ['ana: one', 'ana: two']) {
    expect(next()).toBe(ROOM);
    panel.host.commands.goToUnread();
    await eventually(marked).toBe(mention);
    await account.markRead(ROOM, panel.state.marked);
  }
  expect(next()).toBe('cat@example.test');
});
