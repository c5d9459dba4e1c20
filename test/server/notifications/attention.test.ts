/** What calls the user in a room, and what they keep at the top. */
import { describe, expect, it } from 'vitest';
import { lastOf, newDevice, pairOn, phoneOf, restarted } from '../../support/account';
import { hostRoom, seesLeave } from '../../support/clients/rooms';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const PUBSUB = 'http://jabber.org/protocol/pubsub';
const PINNED = '<pinned xmlns="urn:xmpp:bookmarks-pinning:0" />';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('@all and keywords count as mentions, and @here for those who are there', async () => {
    const [first, ben] = await pairOn(server);
    const { room, host } = await hostRoom(ben, { enablearchiving: 1, mam: 1 });
    await first.joinRoom(room, 'ana');
    await first.setKeywords([' on call ', '']);
    for (const body of ['@here look', 'Who is On Call?', 'on calling', '`@all` is a decorator'])
      await host.say(body);
    await eventually(() => first.bodies(room)).toHaveLength(4);
    // A server that is slow to end a login keeps the user in the room meanwhile.
    await Promise.all([seesLeave(ben, room, 'ana'), first.leaveRoom(room)]);
    const ana = await restarted(server, first, async () => {
      await host.say('@here again');
      await host.say('hey @all');
    });
    await ana.joinRoom(room);
    await eventually(() => lastOf(ana, room)).toMatchObject({ mentions: [[4, 8]] });
    const called = (await ana.all(room)).filter(({ mentionsMe }) => mentionsMe);
    expect(called.map(({ body }) => body)).toEqual(['@here look', 'Who is On Call?', 'hey @all']);
  });

  it('pins follow the user to other devices, live and at the next login', async () => {
    const [ana, ben] = await pairOn(server);
    const { room } = await hostRoom(ben);
    await ana.joinRoom(room, 'ana');
    await ana.pin(room);
    await ana.pin(ben.jid);
    const laptop = await newDevice(server, ana.jid);
    await eventually(() => laptop.pinned()).toEqual([room, ben.jid]);
    await laptop.pin(ben.jid, false);
    await laptop.pin(ben.jid, false);
    await eventually(() => ana.pinned()).toEqual([room]);
    const again = await restarted(server, ana, async () => {
      await laptop.pin(room, false);
      await laptop.pin(ben.jid);
    });
    await eventually(() => again.pinned()).toEqual([ben.jid]);
  });
});

describe('with another client', () => {
  const server = useServer();

  it("a room's pin is that of XEP-0469, and leaves the rest of the bookmark alone", async () => {
    const [ana, ben] = await pairOn(server);
    const { room } = await hostRoom(ben);
    await ana.joinRoom(room, 'ana');
    const phone = await phoneOf(server, ana.jid);
    const pubsub = (type, inner) =>
      phone.iq(`<iq type="${type}"><pubsub xmlns="${PUBSUB}">${inner}</pubsub></iq>`);
    const read = () => pubsub('get', '<items node="urn:xmpp:bookmarks:1"/>');
    await pubsub(
      'set',
      `<publish node="urn:xmpp:bookmarks:1"><item id="${room}"><conference xmlns="urn:xmpp:bookmarks:1" autojoin="true"><extensions><theirs xmlns="urn:other"/>${PINNED}</extensions></conference></item></publish>`,
    );
    await eventually(() => ana.pinned()).toEqual([room]);
    await ana.pin(room, false);
    expect(await read()).not.toContain('<pinned');
    await ana.pin(room);
    expect(await read()).toContain(
      `<extensions><theirs xmlns="urn:other" />${PINNED}</extensions>`,
    );
  });
});
