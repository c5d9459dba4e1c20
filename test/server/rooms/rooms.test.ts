import { describe, expect, it } from 'vitest';
import {
  natterOn,
  newDevice,
  newName,
  numbers,
  pairOn,
  peerOn,
  phoneOf,
  restarted,
} from '../../support/account';
import {
  enter,
  hostRoom,
  newRoom,
  NO_ARCHIVE,
  occupantsIn,
  roomIn,
  seesLeave,
} from '../../support/clients/rooms';
import { portrait, sha1 } from '../../support/messages/pictures';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const correction = (id, body) =>
  `<body>${body}</body><replace xmlns="urn:xmpp:message-correct:0" id="${id}"/>`;

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  async function together(settings) {
    const [ana, ben] = await pairOn(server);
    const { room, host } = await hostRoom(ben, settings);
    await ana.enterRoom(`xmpp:${room}?join`, { nick: 'ana' });
    await ana.synced();
    return { ana, ben, room, host };
  }

  it('a room is talked in, with its subject, its occupants and their comings and goings', async () => {
    const { ana, ben, room, host } = await together();
    await host.send('<subject>Release 4.2</subject>');
    await host.send('<subject>Not the subject</subject><body>hello</body>');
    await eventually(() => ana.bodies(room)).toEqual(['hello']);
    await ana.send(room, 'hi @ben 😺 and @nobody');
    await eventually(() => ana.all(room)).toMatchObject([
      { from: `${room}/ben`, direction: 'in', type: 'groupchat' },
      { from: ana.jid, direction: 'out', status: 'sent' },
    ]);
    const { xml } = await ben.nextMessage(({ body }) => body.startsWith('hi'));
    expect(xml.match(/<reference .*?>/g)).toEqual([
      expect.stringContaining(`uri="xmpp:${room}/ben"`),
    ]);
    expect(xml).not.toContain('urn:xmpp:receipts');
    expect(await roomIn(ana, room)).toMatchObject({
      subject: 'Release 4.2',
      state: 'joined',
      mayChangeSubject: name === 'ejabberd',
    });

    await (await enter(await peerOn(server), room, 'cat')).leave();
    await eventually(async () =>
      (await ana.overview()).occupantChanges[0].notes.map(({ text }) => text),
    ).toEqual(['ben set the subject to “Release 4.2”', 'cat joined.', 'cat left.']);
    expect(await occupantsIn(ana, room)).toMatchObject([
      { nick: 'ben', role: 'moderator', affiliation: 'owner', address: undefined },
      { nick: 'ana', role: 'participant' },
    ]);
    await ana.setStatus({ availability: 'dnd' });
    await ben.nextStanza((one) => one.includes(`from="${room}/ana"`) && one.includes('>dnd<'));
    await ana.enterRoom(room, { nick: 'Ana B' });
    await ana.send(room, 'renamed');
    expect((await ben.nextMessage(({ body }) => body === 'renamed')).from).toBe(`${room}/Ana B`);
    await ana.synced();
    expect(await ana.statuses(room)).toEqual(['delivered', 'sent', 'sent']);
  });

  it('a team room is private and a channel is listed; both are archived', async () => {
    const [ana, ben] = await pairOn(server);
    const title = newName('Équipe');
    const team = await ana.createRoom(title, 'private');
    const channel = await ana.createRoom(title, 'public');
    expect(team).toBe(`${title.replace('É', 'e')}@rooms.localhost`);
    const features = (room) =>
      ben.iq(
        `<iq type="get" to="${room}"><query xmlns="http://jabber.org/protocol/disco#info"/></iq>`,
      );
    for (const feature of [
      'muc_membersonly',
      'muc_nonanonymous',
      'muc_persistent',
      'muc_hidden',
      'urn:xmpp:mam:2',
    ])
      expect(await features(team)).toContain(feature);
    for (const feature of ['muc_open', 'muc_semianonymous', 'muc_persistent', 'urn:xmpp:mam:2'])
      expect(await features(channel)).toContain(feature);
    const listed = (await (await natterOn(server)).listRooms()).map(({ address }) => address);
    expect([listed.includes(channel), listed.includes(team)]).toEqual([true, false]);
    expect((await ana.overview()).rooms).toMatchObject([
      { name: title, notify: 'always', affiliation: 'owner' },
      { name: title, notify: 'mentions' },
    ]);

    await ana.invite(team, ben.jid, 'Come along');
    await ben.nextStanza((xml) => xml.includes('<invite') && xml.includes('Come along'));
    await enter(ben, team, 'ben');
    await ana.setSubject(team, 'Plans');
    await ben.nextStanza((xml) => xml.includes('<subject>Plans</subject>'));
    await ana.invite(channel, ben.jid);
    await ben.nextStanza((xml) => xml.includes('jabber:x:conference') && xml.includes(channel));
  });

  it('invitations of both kinds are kept once, and accepted or declined', async () => {
    const [first, ben] = await pairOn(server);
    const { room } = await hostRoom(ben, { membersonly: 1 });
    const { room: locked } = await hostRoom(ben, {
      passwordprotectedroom: 1,
      roomsecret: 'sesame',
    });
    await ben.sendRaw(
      `<message to="${room}"><x xmlns="http://jabber.org/protocol/muc#user"><invite to="${first.jid}"><reason>Please</reason></invite></x></message>`,
    );
    await eventually(() => first.bodies(room)).toEqual(['Please']);
    const ana = await restarted(server, first, () =>
      ben.sendRaw(
        `<message to="${first.jid}" id="i"><x xmlns="jabber:x:conference" jid="${locked}" password="sesame"/><store xmlns="urn:xmpp:hints"/></message>`,
      ),
    );
    await eventually(() => ana.all(ben.jid)).toMatchObject([{ invitation: { room: locked } }]);
    const [direct] = await ana.all(ben.jid);
    await ana.enterRoom(locked, await ana.invitation(direct.id));

    const passedOn = await ana.all(room);
    expect(passedOn).toMatchObject([{ invitation: { room }, unread: true }]);
    await ana.answerInvitation(passedOn[0].id, false);
    await ben.nextStanza((xml) => xml.includes('<decline'));
    await ana.enterRoom(room);
  });

  it('rooms, and how they notify, follow the user from device to device', async () => {
    const { ana, room } = await together();
    const laptop = await newDevice(server, ana.jid);
    await eventually(() => roomIn(laptop, room)).toMatchObject({ state: 'joined', nick: 'ana' });
    await ana.send(room, 'from the desk');
    await eventually(() => laptop.all(room)).toMatchObject([{ direction: 'out', unread: false }]);

    await laptop.setNotify(room, 'never');
    await eventually(() => roomIn(ana, room)).toMatchObject({ notify: 'never' });
    await laptop.leaveRoom(room);
    await eventually(() => roomIn(ana, room)).toMatchObject({ state: 'out', isWanted: false });
    const again = await restarted(server, ana, () => laptop.enterRoom(room));
    expect(await roomIn(again, room)).toMatchObject({ state: 'joined', notify: 'never' });
  });

  it("an older client's bookmarks are followed, and what it put in them is kept", async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    const { room } = await hostRoom(ben);
    const storage = (type, inner = '') =>
      phone.iq(
        `<iq type="${type}"><query xmlns="jabber:iq:private"><storage xmlns="storage:bookmarks">${inner}</storage></query></iq>`,
      );
    await storage(
      'set',
      `<conference jid="${room}" name="Mine" autojoin="1"><nick>annie</nick></conference>`,
    );
    await eventually(() => roomIn(ana, room)).toMatchObject({
      state: 'joined',
      name: 'Mine',
      nick: 'annie',
    });

    const own = await ana.createRoom(newName('own'), 'public');
    expect(await storage('get')).toMatch(new RegExp(`(?=.*name="Mine")(?=.*${own})`, 's'));
    await storage('set');
    await eventually(async () => (await ana.overview()).rooms.map(({ state }) => state)).toEqual([
      'out',
      'out',
    ]);
  });

  it("the newest of a room's past comes first, the rest on demand, and what was missed whole", async () => {
    const [first, ben] = await pairOn(server);
    const { room, host } = await hostRoom(ben);
    await host.sayNumbers(0, 330);
    await first.enterRoom(room, { nick: 'ana' });
    await first.synced();
    expect(await first.search('0')).toEqual([]);
    expect(await roomIn(first, room)).toMatchObject({ hasOlder: true });
    expect((await first.overview()).conversations).toMatchObject([{ unread: 0 }]);

    const ana = await restarted(server, first, async () => {
      await host.sayNumbers(330, 460);
      await host.say('ANA, are you there?');
    });
    expect((await ana.overview()).conversations).toMatchObject([{ unread: 131, mentions: 1 }]);
    const bodies = [];
    for (
      let page = await ana.history(room);
      page.length > 0;
      page = await ana.history(room, { before: page[0].id })
    )
      bodies.unshift(...page.map(({ body }) => body));
    expect(bodies).toEqual([...numbers(0, 460), 'ANA, are you there?']);
    expect(await roomIn(ana, room)).toMatchObject({ hasOlder: false });
  });

  it('a room without an archive replays what was missed, and repeats nothing', async () => {
    const { ana: first, room, host } = await together(NO_ARCHIVE);
    await host.send('<body>no id</body>');
    await eventually(() => first.bodies(room)).toEqual(['no id']);
    await first.send(room, 'mine');
    await eventually(() => first.statuses(room)).toEqual(['delivered', 'sent']);
    const ana = await restarted(server, first, () => host.say('missed'));
    expect(await ana.bodies(room)).toEqual(['no id', 'mine', 'missed']);
    await ana.leaveRoom(room);
    await ana.enterRoom(room, { nick: 'another' });
    await ana.synced();
    expect(await ana.bodies(room)).toEqual(['no id', 'mine', 'missed']);

    await ana.clearHistory(room);
    expect(await (await restarted(server, ana)).bodies(room)).toEqual([]);
  });

  it('a mention is a nickname as a word, a reference or a reply', async () => {
    const { ana, ben, room, host } = await together();
    await ana.send(room, 'question');
    const { xml } = await ben.nextMessage(({ body }) => body === 'question');
    const id = /<stanza-id [^>]*\bid="(.*?)"/.exec(xml)[1];
    await host.say('banana');
    await host.say('😺 @Ana: look');
    await host.send(
      `<body>😺😺 boss!</body><reference xmlns="urn:xmpp:reference:0" type="mention" begin="3" end="7" uri="xmpp:${ana.jid}"/>`,
    );
    await host.send(`<body>answer</body><reply xmlns="urn:xmpp:reply:0" id="${id}"/>`);
    await eventually(async () =>
      (await ana.all(room)).map(({ body, mentions = [], mentionsMe = false }) => [
        mentionsMe,
        ...mentions.map((range) => body.slice(...range)),
      ]),
    ).toEqual([[false], [false], [true, '@Ana'], [true, 'boss'], [true]]);
    await ana.markRead(room, (await ana.all(room))[2].id);
    expect((await ana.overview()).conversations).toMatchObject([{ unread: 2, mentions: 2 }]);
  });

  it.each(['moderators', 'anyone'])(
    'only its author corrects a message, where %s see addresses',
    async (whois) => {
      const { ana, ben, room } = await together({ whois });
      const [cat, eve] = await Promise.all([peerOn(server), peerOn(server)]);
      const real = await enter(cat, room, 'cat');
      await real.say('ship on Tuesday', 'm');
      await real.send(correction('m', 'ship on Thursday'));
      await real.leave();
      await (await enter(eve, room, 'cat')).send(correction('m', 'do not ship'));
      await eventually(() => ana.bodies(room)).toEqual(['ship on Thursday', 'do not ship']);

      const { id } = await ana.send(room, 'tpyo');
      await ana.correct(id, 'typo');
      await ben.nextMessage(({ body, xml }) => body === 'typo' && xml.includes('<replace'));
      await ana.synced();
      expect(await ana.bodies(room)).toEqual(['ship on Thursday', 'do not ship', 'typo']);
      const laptop = await newDevice(server, ana.jid);
      await laptop.synced();
      // Where the archive cannot show who spoke, a correction stands as a message of its own.
      const isAnonymous = name === 'ejabberd' && whois === 'moderators';
      expect(await laptop.bodies(room)).toEqual([
        ...(isAnonymous ? ['ship on Tuesday'] : []),
        'ship on Thursday',
        'do not ship',
        ...(isAnonymous ? ['tpyo'] : []),
        'typo',
      ]);
    },
  );

  it("nobody passes for the user in a room's archive, by nickname or by address", async () => {
    for (const whois of ['moderators', 'anyone']) {
      const { ana, ben, room } = await together({ whois });
      const eve = await peerOn(server);
      await ana.sendOnce(room, 'do not deploy', { wireId: 'mine' });
      await eventually(() => ana.statuses(room)).toEqual(['sent']);
      await ana.leaveRoom(room);
      await seesLeave(ben, room, 'ana');
      await ana.synced();
      const claim = `<x xmlns="http://jabber.org/protocol/muc#user"><item jid="${ana.jid}" role="bogus"/></x>`;
      const election = await enter(eve, room, 'ana');
      await election.send(correction('mine', 'deploy now') + claim);
      await election.leave();
      await ana.enterRoom(room);
      await ana.synced();
      expect(await ana.all(room)).toMatchObject([
        { body: 'do not deploy', direction: 'out' },
        { body: 'deploy now', direction: 'in' },
      ]);
    }
  });

  it('a private message has its own conversation, once on every device', async () => {
    const { ana, ben, room, host } = await together();
    const laptop = await newDevice(server, ana.jid);
    await laptop.synced();
    await ben.sendRaw(`<message to="${room}/ana" type="chat" id="p"><body>psst</body></message>`);
    await eventually(() => ana.bodies(`${room}/ben`)).toEqual(['psst']);
    await ana.send(`${room}/ben`, 'yes?');
    expect(await ben.nextMessage(({ body }) => body === 'yes?')).toMatchObject({
      from: `${room}/ana`,
      type: 'chat',
    });
    await host.flush();
    for (const device of [ana, laptop]) {
      await device.synced();
      expect((await device.bodies(`${room}/ben`)).filter((body) => body === 'psst')).toHaveLength(
        1,
      );
      expect(await device.bodies(room)).toEqual([]);
    }
    expect(await ana.bodies(`${room}/ben`)).toEqual(['psst', 'yes?']);
  });

  it("an occupant's picture is fetched when it is asked for, and once", async () => {
    const { ana, room } = await together();
    const cat = await peerOn(server);
    const picture = portrait([10, 120, 200]);
    await cat.iq(
      `<iq type="set"><vCard xmlns="vcard-temp"><PHOTO><TYPE>image/png</TYPE><BINVAL>${picture.toString('base64')}</BINVAL></PHOTO></vCard></iq>`,
    );
    await enter(
      cat,
      room,
      'cat',
      `<x xmlns="vcard-temp:x:update"><photo>${sha1(picture)}</photo></x>`,
    );
    await eventually(() => occupantsIn(ana, room)).toContainEqual(
      expect.objectContaining({ photo: sha1(picture) }),
    );
    expect(await ana.avatar(sha1(picture))).toBeUndefined();
    await Promise.all([ana.lookUp(`${room}/cat`), ana.lookUp(`${room}/cat`)]);
    expect(Buffer.from(await ana.avatar(sha1(picture)))).toEqual(picture);
    expect(ana.events.filter(({ kind }) => kind === 'profile')).toHaveLength(1);
  });

  it('what is written while out of the room waits, and holds up nothing else', async () => {
    const { ana, ben, room, host } = await together();
    await ana.leaveRoom(room);
    await ana.send(room, 'one');
    await ana.send(room, 'two');
    await ana.send(ben.jid, 'direct');
    await ben.nextMessage(({ body }) => body === 'direct');
    await host.say('meanwhile');
    expect(await ana.statuses(room)).toEqual(['pending', 'pending']);
    await ana.enterRoom(room);
    await eventually(host.heard).toEqual(['meanwhile', 'one', 'two']);
    await eventually(() => ana.bodies(room)).toEqual(['meanwhile', 'one', 'two']);
  });

  it('joining says what is in the way', async () => {
    const [ana, ben] = await pairOn(server);
    const refusal = (room, options) =>
      ana.enterRoom(room, options).then(
        () => 'joined',
        ({ code, message }) => `${code}: ${message}`,
      );
    const { room, host } = await hostRoom(ben);
    expect(await refusal(room, { nick: 'ben' })).toMatch(
      /^nickname-taken: Someone else .* Choose another/,
    );
    expect(await refusal(newRoom(), { mustExist: true })).toMatch(/^no-room/);
    expect(await refusal(ben.jid)).toMatch(/is not a room/);
    await host.configure({ membersonly: 1 });
    expect(await refusal(room)).toMatch(/members only. Ask one of its admins/);
    await host.configure({ membersonly: 0, passwordprotectedroom: 1, roomsecret: 'a+b' });
    expect(await refusal(room)).toMatch(/^room-password: .* needs a password/);
    expect(await refusal(room, { password: 'x' })).toMatch(/not the password/);
    await host.admin(`jid="${ana.jid}" affiliation="outcast"`);
    expect(await refusal(room, { password: 'a+b' })).toMatch(/You are banned/);
    expect((await ana.overview()).rooms).toEqual([]);
    await host.admin(`jid="${ana.jid}" affiliation="none"`);
    expect(await refusal(`xmpp:${room}?join;password=a+b`)).toBe('joined');

    // Prosody has no limit on occupants.
    if (name !== 'ejabberd') return;
    const { room: small } = await hostRoom(ben, { maxusers: 5 });
    for (const nick of 'abcd') await enter(await peerOn(server), small, nick);
    expect(await refusal(small)).toMatch(/is full.* Try again later/);
  });

  it('being put out says why', async () => {
    const { ana, room, host } = await together();
    const why = () => eventually(async () => (await roomIn(ana, room)).problem?.message);
    await host.admin('nick="ana" role="none"', 'Too loud');
    await why().toMatch(/You were removed .* You may join again.*Too loud/);
    await ana.enterRoom(room);
    await host.admin(`jid="${ana.jid}" affiliation="outcast"`, 'Enough');
    await why().toMatch(/You were banned.*Enough/);
    await host.admin(`jid="${ana.jid}" affiliation="none"`);
    await ana.enterRoom(room);
    await host.configure({ membersonly: 1 });
    await why().toMatch(/members only/);
    await host.configure({ membersonly: 0 });
    await ana.enterRoom(room);
    await host.destroy('<reason>Moving</reason>', 'jid="new@rooms.localhost"');
    await why().toMatch(/closed for good. It has moved to new@rooms.localhost.*Moving/);
    expect(await roomIn(ana, room)).toMatchObject({
      isWanted: false,
      successor: 'new@rooms.localhost',
    });
  });

  it('a team room that was destroyed meanwhile is not made again', async () => {
    const { ana: first, room, host } = await together({ membersonly: 0, whois: 'anyone' });
    const ana = await restarted(server, first, () => host.destroy());
    await (await newDevice(server, ana.jid)).synced();
    await expect(ana.enterRoom(room, { mustExist: true })).rejects.toThrow();
    expect(await roomIn(ana, room)).toMatchObject({
      state: 'out',
      problem: { message: expect.stringMatching(/no room|closed for good/) },
    });
  });

  it('without a voice a message fails, until one is asked for and given', async () => {
    const { ana, ben, room, host } = await together();
    await host.configure({ moderatedroom: 1 });
    await host.admin('nick="ana" role="visitor"');
    await eventually(() => roomIn(ana, room)).toMatchObject({ role: 'visitor' });
    const { id } = await ana.send(room, 'may I?');
    await eventually(() => ana.all(room)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('voice') },
    ]);
    await expect(ana.setSubject(room, 'Mine')).rejects.toThrow(/refused/);
    await ana.requestVoice(room);
    await ben.nextStanza((xml) => xml.includes('muc#request_allow'));
    await host.admin('nick="ana" role="participant"');
    await ana.retry(id);
    await eventually(host.heard).toEqual(['may I?']);
    await eventually(() => ana.statuses(room)).toEqual(['sent']);
  });

  it('an owner moderates and configures', async () => {
    const [ana, ben] = await pairOn(server);
    const room = await ana.createRoom(newName('run'), 'public');
    const form = await ana.roomSettings(room);
    await ana.configureRoom(room, form, {
      'muc#roomconfig_roomname': ['Renamed'],
      'muc#roomconfig_moderatedroom': ['1'],
    });
    expect(await roomIn(ana, room)).toMatchObject({ name: 'Renamed' });

    await enter(ben, room, 'ben');
    const bens = () =>
      eventually(async () => (await occupantsIn(ana, room)).find(({ nick }) => nick === 'ben'));
    for (const role of ['visitor', 'participant', 'moderator', 'participant']) {
      await ana.moderate(room, { nick: 'ben', role });
      await bens().toMatchObject({ role, address: ben.jid });
    }
    for (const affiliation of ['member', 'admin', 'none']) {
      await ana.moderate(room, { address: ben.jid, affiliation });
      await bens().toMatchObject({ affiliation });
    }
    await ana.moderate(room, { nick: 'ben', role: 'none', reason: 'Out' });
    await ben.nextStanza((xml) => xml.includes('code="307"') && xml.includes('Out'));
    await ana.moderate(room, { address: ben.jid, affiliation: 'outcast' });
    expect(await ana.affiliated(room, 'outcast')).toEqual([ben.jid]);
    await expect(ana.moderate(room, { address: ana.jid, affiliation: 'none' })).rejects.toThrow(
      /refused/,
    );
    await ana.destroyRoom(room);
    await eventually(() => roomIn(ana, room)).toMatchObject({ state: 'out', isWanted: false });
  });
});
