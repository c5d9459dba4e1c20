import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  flush,
  loginFor,
  natterOn,
  newName,
  openTestAccount,
  pairOn,
  PASSWORD,
  peerOn,
} from '../support/account';
import { startPeer } from '../support/clients/peer';
import { hostRoom, newRoom, roomIn } from '../support/clients/rooms';
import { STOCK_SERVERS } from '../support/servers/stock';
import { eventually } from '../support/waiting';

describe.each(STOCK_SERVERS)('on $name', ({ name, start }) => {
  const isEjabberd = name.startsWith('ejabberd');
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.dispose());

  async function hosted(room = newRoom(server.rooms)) {
    const [ana, ben] = await pairOn(server);
    return { ana, ben, ...(await hostRoom(ben, {}, room)) };
  }

  it('a room elsewhere is refused because the server does not federate, and a ban is a ban', async () => {
    const { ana, room, host } = await hosted();
    const { message } = await ana.enterRoom('team@rooms.elsewhere.invalid').catch((error) => error);
    expect(message).toContain('localhost does not connect to rooms.elsewhere.invalid');
    expect(message).toContain(isEjabberd ? 'denied by service policy' : 'is not enabled');

    await host.admin(`jid="${ana.jid}" affiliation="outcast"`);
    await expect(ana.enterRoom(room)).rejects.toThrow('You are banned');
  });

  it('a room that the user has blocked says so', async () => {
    const { ana, room } = await hosted();
    await ana.block(room);
    await expect(ana.enterRoom(room)).rejects.toMatchObject({
      code: 'room-refused',
      message: expect.stringContaining(isEjabberd ? 'privacy list' : 'You have blocked'),
    });
  });

  it('a nickname may have an emoji as keyboards type it', async () => {
    const { ana, room, host } = await hosted();
    await ana.enterRoom(room, { nick: 'ana ❤️' });
    await ana.send(room, 'in');
    await eventually(host.heard).toEqual(['in']);
    await eventually(() => ana.all(room)).toMatchObject([{ direction: 'out', status: 'sent' }]);
    await ana.enterRoom(room, { nick: '☀️ ana' });
    expect(await roomIn(ana, room)).toMatchObject({ nick: '☀ ana', state: 'joined' });
  });

  it('a room is one room however it is spelt', async () => {
    const typed = newRoom(server.rooms).replace('room', 'Fußball');
    const { ana, room, host } = await hosted(typed.replace('Fuß', 'fuss'));
    expect(await ana.enterRoom(typed)).toBe(room);
    await ana.send(typed, 'in');
    await eventually(host.heard).toEqual(['in']);
    await host.say('welcome');
    await eventually(() => ana.bodies(typed)).toEqual(['in', 'welcome']);
    expect((await ana.overview()).rooms).toMatchObject([{ address: room }]);
  });

  it.each([
    ['große', 'grosse'],
    ['οδυσσευς', 'οδυσσευσ'],
  ])('%s is one person with one conversation, from before the first login', async (typed, kept) => {
    const ana = await natterOn(server, { connect: false });
    const ben = await startPeer(server, kept, PASSWORD, { plugins: ['xep_0184'] });
    onTestFinished(() => ben.close());
    const address = `${typed}@${server.domain}`;
    await ana.send(address, 'hello');
    await ana.connect(loginFor(server));
    await ben.nextMessage(({ body }) => body === 'hello');
    await ben.send(ana.jid, 'hi');
    await eventually(() => ana.bodies(address)).toEqual(['hello', 'hi']);
    await ana.addContact(address);
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ availability: 'online' });
    expect(await ana.conversationWith(address)).toBe(ben.jid);
    expect((await ana.overview()).conversations).toMatchObject([{ address: ben.jid }]);
  });

  it('someone who signs in with a sharp s is the same person to others', async () => {
    const name = newName('weiß');
    const [typed, kept] = [name, name.replace('ß', 'ss')].map((one) => `${one}@${server.domain}`);
    await server.register(name.replace('ß', 'ss'), PASSWORD);
    const [ana, weiss] = await Promise.all([natterOn(server), openTestAccount(typed)]);
    await weiss.connect(loginFor(server));
    await ana.send(kept, 'hello');
    await eventually(() => weiss.bodies(ana.jid)).toEqual(['hello']);
    await weiss.send(ana.jid, 'hi');
    await eventually(() => ana.bodies(kept)).toEqual(['hello', 'hi']);
    await Promise.all([ana.devices(), weiss.devices()]);
    await ana.setEncryption(kept, 'omemo');
    await ana.send(kept, 'secret');
    await eventually(() => weiss.bodies(ana.jid)).toEqual(['hello', 'hi', 'secret']);
    await weiss.send(ana.jid, 'kept');
    await eventually(() => ana.bodies(kept)).toEqual(['hello', 'hi', 'secret', 'kept']);
    expect((await ana.overview()).conversations).toHaveLength(1);
  });

  it('a contact request to a server that is not federated with is refused, and not shown as sent', async () => {
    const ana = await natterOn(server);
    await ana.addContact('ben@elsewhere.invalid');
    await eventually(() => ana.notices).toContainEqual(
      expect.stringMatching(/did not reach ben@elsewhere.invalid.*(service policy|not enabled)/),
    );
    await eventually(() => ana.contact('ben@elsewhere.invalid')).toMatchObject({ asked: false });
  });

  it('eight contact requests at once all arrive, and so do eight answers', async () => {
    const [ana, cat] = await Promise.all([natterOn(server), natterOn(server, { connect: false })]);
    const people = [];
    while (people.length < 8) people.push(await peerOn(server, { autoAuthorize: false }));
    for (const one of people) await one.subscribe(cat.jid).then(() => flush(one));
    await cat.connect(loginFor(server));
    await eventually(async () => (await cat.overview()).requests).toHaveLength(8);

    for (const { jid } of people) await ana.addContact(jid);
    for (const { jid } of people) await cat.answerRequest(jid, false);
    const got = (from, type) =>
      people.filter(({ stanzas }) =>
        stanzas.some((xml) => xml.includes(`from="${from}"`) && xml.includes(`type="${type}"`)),
      ).length;
    await expect
      .poll(() => [got(ana.jid, 'subscribe'), got(cat.jid, 'unsubscribed')], { timeout: 100_000 })
      .toEqual([8, 8]);
    expect(ana.notices).toEqual(isEjabberd ? [expect.stringContaining('held back')] : []);
  });
});
