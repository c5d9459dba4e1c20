import { describe, expect, it } from 'vitest';
import { scriptedAccount } from '../../../support/account';
import { occupantsIn, roomIn } from '../../../support/clients/rooms';
import { stanzaError } from '../../../support/messages/wire';
import { refuse } from '../../../support/scripted/refusals';
import { occupant, ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const OWN = { inner: '<status code="110"/>' };
const withAddress = (nick, address) => occupant(nick).replace('<item ', `<item jid="${address}" `);
const refused = (nick, ...why) =>
  `<presence from="${ROOM}/${nick}" type="error">${stanzaError(...why)}</presence>`;

/** The user has knocked, and the room has not answered yet. */
async function knocking({ deadlineMs = undefined, nick = 'ana' } = {}) {
  const room = Object.assign(scriptedRoom(), { isSilent: true });
  const context = await scriptedAccount({ answer: room.answer, deadlineMs });
  const outcome = context.account.enterRoom(ROOM, { nick }).then(
    () => 'joined',
    ({ code, message }) => `${code}: ${message}`,
  );
  await eventually(() => room.joins).toBe(1);
  return { ...context, room, outcome };
}

describe('a room that leaves out status 110', () => {
  it.each([
    ['the nickname that was asked for', () => occupant('ana'), 'ana'],
    [
      'a nickname that it says it has assigned',
      () => occupant('ana_', { inner: '<status code="210"/>' }),
      'ana_',
    ],
    ["another nickname with this device's address", (jid) => withAddress('ana_', jid), 'ana_'],
    [
      "an address of the gateway's own",
      () => withAddress('ana', `ana%irc@${ROOM.split('@')[1]}`),
      'ana',
    ],
  ])('is joined on %s', async (_, own, nick) => {
    const { account, client, outcome } = await knocking();
    client.write(occupant('ben') + own(client.jid));
    expect(await outcome).toBe('joined');
    expect(await roomIn(account, ROOM)).toMatchObject({ state: 'joined', nick });
  });

  it('is joined under the nickname as the server folds it', async () => {
    const { account, client, outcome } = await knocking({ nick: 'ﬁona' });
    client.write(occupant('fiona'));
    expect(await outcome).toBe('joined');
    expect(await roomIn(account, ROOM)).toMatchObject({ nick: 'fiona' });
  });

  it('does not make the user into someone else who has the nickname', async () => {
    const { client, outcome } = await knocking();
    client.write(withAddress('ana', 'eve@example.test/x') + refused('ana', 'conflict'));
    expect(await outcome).toMatch(/^nickname-taken/);
  });

  it('renames the user, at their wish and at its own', async () => {
    const { account, client, outcome } = await knocking();
    client.write(occupant('ben') + occupant('ana'));
    await outcome;
    const renamed = (old, nick) =>
      occupant(old, { type: 'unavailable', inner: '<status code="303"/>' }).replace(
        '<item ',
        `<item nick="${nick}" `,
      ) + occupant(nick);

    const taken = account.enterRoom(ROOM, { nick: 'ben' });
    await client.wrote(`to="${ROOM}/ben"`);
    client.write(occupant('ben') + occupant('ana') + refused('ben', 'conflict'));
    await expect(taken).rejects.toMatchObject({ code: 'nickname-taken' });

    const free = account.enterRoom(ROOM, { nick: 'anna' });
    await client.wrote(`to="${ROOM}/anna"`);
    client.write(renamed('ana', 'anna'));
    await free;
    client.write(renamed('anna', 'Guest1'));
    await eventually(() => roomIn(account, ROOM)).toMatchObject({
      state: 'joined',
      nick: 'Guest1',
    });
  });
});

describe('a room that answers late', () => {
  it('is joined and bookmarked all the same, with who is there and what was said', async () => {
    const { account, client, room, outcome } = await knocking({ deadlineMs: 300 });
    expect(await outcome).toMatch(/^timeout/);
    client.write(occupant('ben') + occupant('ana', OWN) + said('ben', '<body>welcome</body>'));
    await eventually(() => account.bodies(ROOM)).toEqual(['welcome']);
    await eventually(() => roomIn(account, ROOM)).toMatchObject({
      state: 'joined',
      isWanted: true,
      problem: undefined,
    });
    expect(await occupantsIn(account, ROOM)).toHaveLength(2);
    await client.wrote(`jid="${ROOM}" autojoin="true"`);
    expect(room.joins).toBe(1);
  });

  it('with a refusal has that told', async () => {
    const { account, client, outcome } = await knocking({ deadlineMs: 300 });
    await outcome;
    client.write(refused('ana', 'registration-required', 'Ask Ben'));
    await eventually(() => account.notices).toContainEqual(
      expect.stringMatching(/members only.*Ask Ben/),
    );
    expect(await account.overview()).toMatchObject({ rooms: [], occupantChanges: [] });
  });

  it('is not joined if the user has left it meanwhile', async () => {
    const { account, client, outcome } = await knocking({ deadlineMs: 300 });
    await outcome;
    await account.leaveRoom(ROOM);
    await client.wrote(/<presence [^>]*type="unavailable"/);
    client.write(
      occupant('ana', OWN) + '<message from="ben@example.test"><body>last</body></message>',
    );
    await eventually(() => account.bodies('ben@example.test')).toEqual(['last']);
    expect((await roomIn(account, ROOM))?.state).not.toBe('joined');
  });

  it('because of a CAPTCHA is waited for beyond the usual deadline', async () => {
    const room = Object.assign(scriptedRoom(), { isSilent: true });
    const other = `other@${ROOM.split('@')[1]}`;
    const { account, client } = await scriptedAccount({
      answer: (iq, to) => room.answer(iq.replace(other, ROOM), to),
      deadlineMs: 300,
    });
    room.onJoin = () =>
      client.write(
        `<message from="${ROOM}"><body>Solve it</body><captcha xmlns="urn:xmpp:captcha"/></message>`,
      );
    const joining = account.enterRoom(ROOM, { nick: 'ana' });
    await eventually(() => account.bodies(ROOM)).toEqual(['Solve it']);
    await expect(account.enterRoom(other)).rejects.toMatchObject({ code: 'timeout' });
    client.write(occupant('ana', OWN));
    expect(await joining).toBe(ROOM);
  });
});

describe('a refusal', () => {
  it.each([
    'conflict',
    'forbidden',
    'gone',
    'item-not-found',
    'not-acceptable',
    'not-allowed',
    'not-authorized',
    'policy-violation',
    'registration-required',
    'remote-server-not-found',
    'service-unavailable',
  ])("of an entry with %s has the room's words, and is no ban", async (condition) => {
    const { client, outcome } = await knocking();
    client.write(refused('ana', condition, 'Link your phone first'));
    expect(await outcome).toContain('Link your phone first');
    expect(await outcome).not.toMatch(/banned|does not exist/);
  });

  it('of a new nickname is no ban either, and one of a status is noted in the room', async () => {
    const { account, client, outcome } = await knocking();
    client.write(occupant('ana', OWN));
    await outcome;
    const renaming = account.enterRoom(ROOM, { nick: 'anna' });
    await client.wrote(`to="${ROOM}/anna"`);
    client.write(refused('anna', 'forbidden'));
    await expect(renaming).rejects.toThrow('did not change your nickname');

    await account.setStatus({ availability: 'away', text: 'lunch' });
    client.write(refused('ana', 'policy-violation', 'Too fast'));
    await eventually(async () => (await account.overview()).occupantChanges[0].notes).toMatchObject(
      [{ text: expect.stringMatching(/your status.*Too fast/) }],
    );
  });
});

it('a bookmark that the server refuses is told of, and the room is joined', async () => {
  const room = scriptedRoom();
  const { account } = await scriptedAccount({
    answer: (iq, client) =>
      iq.includes('<conference')
        ? refuse(iq, client, 'policy-violation', 'Over quota')
        : room.answer(iq, client),
  });
  await account.enterRoom(ROOM);
  expect(account.notices).toContainEqual(
    expect.stringMatching(/could not be bookmarked.*Over quota/),
  );
});
