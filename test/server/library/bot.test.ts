/** A program does what a person can, through the built library, with slixmpp on the other side. */
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loginFor, newName, PASSWORD, peerOn } from '../../support/account';
import { enter, hostRoom, seesLeave } from '../../support/clients/rooms';
import { peerFetches, peerLinks, peerUploads } from '../../support/clients/uploads';
import { exampleIn, toCommonJs } from '../../support/examples';
import { tempFolder } from '../../support/folders';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const { openAccount } = createRequire(import.meta.url)('natter');

/** The manual's example of an event, for this server's domain. */
function acceptColleagues(bot) {
  const module = { exports: {} };
  const code = exampleIn('docs/library.md', 'ts').replace('@example.org', '@localhost');
  new Function('module', toCommonJs(code))(module);
  module.exports.acceptColleagues(bot);
}

describe.each(SERVERS)('a bot on $name', ({ name }) => {
  const server = useServer(name);

  async function startBot() {
    const user = newName('bot');
    await server.register(user, PASSWORD);
    const options = { jid: `${user}@localhost`, storageDir: tempFolder(), ...loginFor(server) };
    const bot = await openAccount(options);
    onTestFinished(() => bot.close());
    await bot.connect();
    return Object.assign(bot, { jid: options.jid, options });
  }
  const botAndPeer = () => Promise.all([startBot(), peerOn(server)]);
  const lastFrom = async (bot, address) => (await bot.history(address)).at(-1);

  it('answers contact requests as they come, shows a status, and removes a contact', async () => {
    const [[bot, ben], cat] = await Promise.all([botAndPeer(), peerOn(server)]);
    await cat.subscribe(bot.jid);
    await eventually(() => bot.requests()).toEqual([cat.jid]);
    await bot.answerRequest(cat.jid, false);
    await cat.nextStanza((xml) => xml.includes('type="unsubscribed"'));
    expect(await bot.requests()).toEqual([]);

    acceptColleagues(bot);
    await ben.subscribe(bot.jid);
    await eventually(() => bot.contacts()).toMatchObject([
      { address: ben.jid, subscription: 'both' },
    ]);

    await bot.setStatus({ availability: 'dnd', text: 'Deploying' });
    await ben.nextStanza((xml) => xml.includes('<show>dnd') && xml.includes('>Deploying<'));
    await bot.editContact(ben.jid, { name: 'Ben', groups: ['Ops'] });
    await eventually(() => bot.contacts()).toMatchObject([{ name: 'Ben', groups: ['Ops'] }]);
    await bot.removeContact(ben.jid);
    await ben.nextStanza(
      (xml) => xml.includes(`from="${bot.jid}`) && xml.includes('"unavailable"'),
    );
    await eventually(() => bot.contacts()).toEqual([]);
  });

  it('blocks someone, and unblocks them', async () => {
    const [bot, ben] = await botAndPeer();
    await bot.block(ben.jid);
    expect(await bot.blocked()).toEqual([ben.jid]);
    await ben.send(bot.jid, 'dropped');
    await ben.nextStanza((xml) => xml.startsWith('<message') && xml.includes('type="error"'));
    await bot.unblock(ben.jid);
    await ben.send(bot.jid, 'heard');
    await eventually(() => bot.history(ben.jid)).toMatchObject([{ body: 'heard' }]);
  });

  it('makes a private room, invites, sets the subject, moderates, and closes it', async () => {
    const [bot, ben] = await botAndPeer();
    const title = newName('Release');
    const room = await bot.createRoom(title, 'private');
    expect(await bot.rooms()).toMatchObject([
      { address: room, name: title, state: 'joined', isPrivate: true },
    ]);

    await bot.invite(room, ben.jid);
    await ben.nextStanza((xml) => xml.includes('<invite') && xml.includes(room));
    await enter(ben, room, 'ben');
    await eventually(() => bot.occupants(room)).toContainEqual(
      expect.objectContaining({ nick: 'ben', address: ben.jid }),
    );
    await bot.setSubject(room, 'Freeze at noon');
    await ben.nextStanza((xml) => xml.includes('<subject>Freeze at noon'));

    await bot.moderate(room, { nick: 'ben', role: 'none', reason: 'Too loud' });
    expect(await seesLeave(ben, room, 'ben')).toContain('Too loud');
    await bot.moderate(room, { address: ben.jid, affiliation: 'outcast' });
    expect(await bot.affiliated(room, 'outcast')).toEqual([ben.jid]);

    await bot.configureRoom(room, await bot.roomSettings(room), {
      'muc#roomconfig_roomname': ['Shipped'],
    });
    await eventually(() => bot.rooms()).toMatchObject([{ name: 'Shipped' }]);
    await bot.destroyRoom(room);
    await eventually(() => bot.rooms()).toMatchObject([{ state: 'out' }]);
  });

  it('makes a public room that is listed, and is refused in a room where it has no say', async () => {
    const [bot, ben] = await botAndPeer();
    const open = await bot.createRoom(newName('Lobby'), 'public');
    expect((await bot.listRooms()).map(({ address }) => address)).toContain(open);

    const { room } = await hostRoom(ben);
    await expect(bot.setSubject(room, 'Mine')).rejects.toThrow(`You are not in ${room}`);
    await bot.joinRoom(room);
    await expect(bot.moderate(room, { nick: 'ben', role: 'none' })).rejects.toMatchObject({
      code: 'room-refused',
    });
  });

  it('sends a file and gets its message, and saves one that it is sent', async () => {
    const [bot, ben] = await botAndPeer();
    const [folder, bytes] = [tempFolder(), randomBytes(3000)];
    writeFileSync(join(folder, 'büild.log'), bytes);
    const sent = await bot.sendFile(ben.jid, join(folder, 'büild.log'));
    expect(sent).toMatchObject({
      conversation: ben.jid,
      direction: 'out',
      file: { name: 'büild.log' },
    });
    const { body: url } = await ben.nextMessage();
    expect(url).toBe(sent.file.url);
    expect(await peerFetches(ben, server, url)).toBe(
      createHash('sha1').update(bytes).digest('hex'),
    );

    await peerUploads(ben, server, bot.jid, 'report.bin', bytes);
    await eventually(() => lastFrom(bot, ben.jid)).toMatchObject({ direction: 'in' });
    await bot.saveFile((await lastFrom(bot, ben.jid)).id, join(folder, 'saved'));
    expect(readFileSync(join(folder, 'saved'))).toEqual(bytes);
  });

  it('is told at once why a file cannot be sent or saved, and nothing is left over', async () => {
    const [bot, ben] = await botAndPeer();
    const [folder, transfers] = [tempFolder(), new Map()];
    bot.on('transfer', ({ transfer }) => transfers.set(transfer.id, transfer.state));
    await expect(bot.sendFile(ben.jid, join(folder, 'gone.txt'))).rejects.toThrow(
      'gone.txt cannot be read. The file or its folder is not there.',
    );

    await peerUploads(ben, server, bot.jid, 'a.bin', randomBytes(10));
    await eventually(() => bot.history(ben.jid)).toHaveLength(1);
    const { id, body } = await lastFrom(bot, ben.jid);
    await expect(bot.saveFile(id, join(folder, 'no/folder'))).rejects.toThrow(
      'The file or its folder is not there.',
    );
    await peerLinks(ben, bot.jid, new URL('/never/a.bin', body).href);
    await eventually(() => bot.history(ben.jid)).toHaveLength(2);
    await expect(
      bot.saveFile((await lastFrom(bot, ben.jid)).id, join(folder, 'a')),
    ).rejects.toThrow('no longer has the file');

    await eventually(() => [...transfers.values()]).toEqual(['over', 'over']);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('changes its password', async () => {
    const bot = await startBot();
    await bot.changePassword('another');
    await bot.close();
    const again = await openAccount({ ...bot.options, password: 'another' });
    onTestFinished(() => again.close());
    await expect(again.connect()).resolves.toBeUndefined();
  });
});
