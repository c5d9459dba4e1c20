import { describe, expect, it } from 'vitest';
import { actionsOn, commandsFor } from '../../../../src/view/rooms/actions';
import { notifierOn, onlineDirectory, outline } from '../../../support/directory';
import { ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

describe('what is offered', () => {
  const rank = (text) => ({ role: text.split(' ')[0], affiliation: text.split(' ')[1] });
  it.each([
    ['participant member', 'visitor none', ''],
    ['moderator none', 'visitor member', 'Give Voice, Kick'],
    ['moderator member', 'moderator none', ''],
    [
      'moderator admin',
      'participant member',
      'Take Voice Away, Make Moderator, End Membership, Kick, Ban',
    ],
    ['moderator admin', 'moderator admin', ''],
    [
      'moderator owner',
      'moderator none',
      'Remove as Moderator, Make Member, Make Admin, Make Owner, Kick, Ban',
    ],
    ['moderator owner', 'moderator admin', 'Make Ordinary Member, Make Owner, Ban'],
  ])('to a %s about a %s is "%s"', (mine, theirs, titles) => {
    const actions = actionsOn(
      { nick: 'me', ...rank(mine) },
      { nick: 'x', address: 'x@y', ...rank(theirs) },
    );
    expect(actions.map(({ title }) => title).join(', ')).toBe(titles);
  });

  it.each([
    ['moderator member', []],
    ['moderator admin', ['manageMembers']],
    ['moderator owner', ['manageMembers', 'configureRoom', 'destroyRoom']],
  ])('to a %s for running the room is %j', (mine, expected) => {
    const offered = (who) =>
      commandsFor({ state: 'joined', ...rank(who) }).map(({ command }) => command);
    const usual = offered('participant member');
    expect(offered(mine).filter((command) => !usual.includes(command))).toEqual(expected);
  });

  it('to an ordinary occupant has nothing of running the room', () => {
    const commands = commandsFor({
      state: 'joined',
      isWanted: true,
      ...rank('participant member'),
    });
    expect(commands.map(({ command }) => command)).toEqual([
      'changeRoomNickname',
      'setNotifications',
      'mute',
      'pin',
      'leaveRoom',
    ]);
  });
});

it('a public room counts everything, but notifies on mentions until the user says otherwise', async () => {
  const { directory, account, client } = await onlineDirectory('', scriptedRoom().answer);
  const shown = [];
  const notifier = notifierOn(directory, shown);
  await account.enterRoom(ROOM, { nick: 'ana' });
  client.write(said('ben', '<body>chatter</body>') + said('$(bug)', '<body>ana?</body>'));
  await eventually(() => outline(directory)).toEqual([['Rooms', 'Team, 1 mention, 2 unread']]);
  expect([shown, directory.unread]).toEqual([['Team: $\u200b(bug): ana?'], 1]);
  await account.setNotify(ROOM, 'always');
  expect(directory.unread).toBe(2);
  notifier.dispose();
});

it('a muted conversation neither notifies nor adds to the total, also after a reload', async () => {
  const { directory, account, receive } = await onlineDirectory();
  const shown = [];
  notifierOn(directory, shown);
  await account.setNotify('ben@example.test', 'never');
  await receive('ben@example.test', 'hello');
  expect([shown, directory.unread]).toEqual([[], 0]);
  expect((await account.overview()).notify).toEqual([['ben@example.test', 'never']]);
});
