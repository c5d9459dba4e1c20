import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import {
  befriend,
  loginFor,
  natterOn,
  openTestAccount,
  pairOn,
  phoneOf,
} from '../../support/account';
import { portrait, publishAvatar, publishNickname, sha1 } from '../../support/messages/pictures';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const PEP = { plugins: ['xep_0084', 'xep_0172'] };
const profileOf = async (account, address) =>
  (await account.overview()).profiles.find((one) => one.address === address);

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  async function friends(options = {}) {
    const [ana, ben] = await pairOn(server, options);
    await befriend(ana, ben);
    return [ana, ben];
  }

  it('a contact is renamed, grouped and removed, here or on another device while this is away', async () => {
    const [first, ben] = await friends();
    const phone = await phoneOf(server, first.jid);
    await first.editContact(ben.jid, { name: ' Ben & Co ' });
    await eventually(() => first.contact(ben.jid)).toMatchObject({ name: 'Ben & Co' });
    await first.editContact(ben.jid, { groups: ['Team', ' Ops', 'Team', ''] });
    await eventually(() =>
      phone.run(
        `item = xmpp.client_roster[args]\nreturn [item['name'], sorted(item['groups'])]`,
        ben.jid,
      ),
    ).toEqual(['Ben & Co', ['Ops', 'Team']]);
    await first.close();

    const ana = await openTestAccount(first.jid, { storageDir: first.storageDir });
    await ana.connect(loginFor(server));
    expect(await ana.contact(ben.jid)).toMatchObject({ name: 'Ben & Co' });
    await ana.disconnect();
    await phone.run(`await xmpp.update_roster(args, name='Benjamin', groups=[])`, ben.jid);
    await ana.connect(loginFor(server));
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ name: 'Benjamin', groups: [] });

    await ana.removeContact(ben.jid);
    await eventually(() => ana.contact(ben.jid)).toBeUndefined();
    await ben.nextStanza((xml) => /type="unsubscribed?"/.test(xml));
  });

  it('a request that is refused tells them so, and adds nobody', async () => {
    const [ana, ben] = await pairOn(server);
    await ben.subscribe(ana.jid);
    await eventually(async () => (await ana.overview()).requests).toEqual([ben.jid]);
    await ana.answerRequest(ben.jid, false);
    await ben.nextStanza((xml) => xml.includes('type="unsubscribed"'));
    expect(await ana.overview()).toMatchObject({ requests: [], contacts: [] });
  });

  it('a request that another device accepts leaves the list', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ben.subscribe(ana.jid);
    await eventually(async () => (await ana.overview()).requests).toEqual([ben.jid]);
    await phone.sendRaw(`<presence type="subscribed" to="${ben.jid}"/>`);
    await eventually(async () => (await ana.overview()).requests).toEqual([]);
  });

  it("the user's status is seen, and holds after a restart", async () => {
    const [first, ben] = await friends();
    const isBusy = (xml) =>
      xml.includes('<show>dnd</show>') && xml.includes('<status>Deep work</status>');
    await first.setStatus({ availability: 'dnd', text: 'Deep work' });
    await ben.nextStanza(isBusy);
    await first.close();
    await (
      await openTestAccount(first.jid, { storageDir: first.storageDir })
    ).connect(loginFor(server));
    await ben.nextStanza(isBusy);
  });

  it("a contact's devices are listed, and the most available one counts", async () => {
    const [ana, ben] = await friends({ resource: 'desk' });
    const phone = await phoneOf(server, ben.jid, { plugins: ['xep_0115'] });
    await phone.run(
      `await xmpp['xep_0030'].add_identity('client', 'phone', 'Pocket')\nawait xmpp['xep_0115'].update_caps()`,
    );
    await phone.setPresence({ show: 'away', status: 'Walking' });
    await eventually(() => ana.contact(ben.jid)).toMatchObject({
      availability: 'online',
      devices: [
        { resource: 'desk' },
        { resource: 'phone', availability: 'away', client: 'Pocket' },
      ],
    });
    await ben.close();
    await eventually(() => ana.contact(ben.jid)).toMatchObject({
      availability: 'away',
      statusText: 'Walking',
    });
  });

  it('slixmpp verifies its capabilities, discovers its features and pings it', async () => {
    const [ana, ben] = await friends({ plugins: ['xep_0115'] });
    await ana.send(ben.jid, 'hi');
    const { from } = await ben.nextMessage();
    const verified = `caps = await xmpp['xep_0115'].get_caps(slixmpp.JID(args))\nreturn caps and sorted(caps['features'])`;
    await eventually(() => ben.run(verified, from)).toEqual(
      expect.arrayContaining([
        'urn:xmpp:receipts',
        'urn:xmpp:message-correct:0',
        'urn:xmpp:ping',
        'urn:xmpp:avatar:metadata+notify',
      ]),
    );
    expect(
      await ben.iq(`<iq type="get" to="${from}"><ping xmlns="urn:xmpp:ping"/></iq>`),
    ).toContain('type="result"');
    expect(
      await ben.iq(
        `<iq type="get" to="${from}"><query xmlns="http://jabber.org/protocol/disco#info" node="x"/></iq>`,
      ),
    ).toContain('item-not-found');
  });

  it("a name is the roster's, else the nickname, else the address", async () => {
    const [ana, ben] = await friends(PEP);
    const name = async () => (await ana.contact(ben.jid)).name;
    expect(await name()).toBe(ben.jid);
    await publishNickname(ben, 'Benji');
    await eventually(name).toBe('Benji');
    await ana.editContact(ben.jid, { name: 'Ben' });
    await eventually(name).toBe('Ben');
    await ana.editContact(ben.jid, { name: '' });
    await eventually(name).toBe('Benji');
  });

  it('an avatar is kept on disk, and removed when it is withdrawn', async () => {
    const [first, ben] = await friends(PEP);
    const picture = portrait([200, 60, 60]);
    await publishAvatar(ben, picture);
    await eventually(() => profileOf(first, ben.jid)).toMatchObject({ avatar: sha1(picture) });
    await first.close();

    const ana = await openTestAccount(first.jid, { storageDir: first.storageDir });
    expect(Buffer.from(await ana.avatar((await profileOf(ana, ben.jid)).avatar))).toEqual(picture);
    await ana.connect(loginFor(server));
    await ben.run(`await xmpp['xep_0084'].stop()`);
    await eventually(() =>
      readdirSync(join(accountFolder(ana.storageDir, ana.jid), 'avatars')),
    ).toEqual([]);
    expect(await profileOf(ana, ben.jid)).toBeUndefined();
  });

  it('people who sign in and publish at the same moment can all be looked up', async () => {
    const [stranger, ...team] = await Promise.all(
      Array.from({ length: 5 }, () => natterOn(server, { connect: false })),
    );
    const picture = portrait([60, 160, 60]);
    await Promise.all([stranger, ...team].map((one) => one.connect(loginFor(server))));
    await Promise.all(team.flatMap((one) => [one.setNickname(one.jid), one.setAvatar(picture)]));

    for (const { jid } of team) {
      await stranger.lookUp(jid);
      expect(await profileOf(stranger, jid)).toMatchObject({
        nickname: jid,
        avatar: sha1(picture),
      });
    }
  });

  it('its own nickname and avatar are published for anyone, also over nodes that another client made', async () => {
    const [ana, ben] = await pairOn(server, PEP);
    await publishNickname(await phoneOf(server, ana.jid, PEP), 'Old');
    const picture = portrait([60, 60, 200]);
    await ana.setNickname('Ana 🌱');
    await ana.setAvatar(picture);

    const read = `reply = await xmpp['xep_0084'].retrieve_avatar(args[0], args[1])
return reply['pubsub']['items']['item']['avatar_data']['value'].hex()`;
    expect(await ben.run(read, [ana.jid, sha1(picture)])).toBe(picture.toString('hex'));
    const nick = `reply = await xmpp['xep_0060'].get_items(args, 'http://jabber.org/protocol/nick')
return reply['pubsub']['items']['item']['payload'].text`;
    expect(await ben.run(nick, ana.jid)).toBe('Ana 🌱');

    const stranger = await natterOn(server);
    await stranger.lookUp(ana.jid);
    expect(await profileOf(stranger, ana.jid)).toEqual({
      address: ana.jid,
      nickname: 'Ana 🌱',
      avatar: sha1(picture),
    });
    await ana.setAvatar();
    await stranger.disconnect();
    await stranger.connect(loginFor(server));
    await stranger.lookUp(ana.jid);
    expect((await profileOf(stranger, ana.jid)).avatar).toBeUndefined();
  });
});
