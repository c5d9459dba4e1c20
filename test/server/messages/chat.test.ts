import { describe, expect, it } from 'vitest';
import {
  loginFor,
  natterOn,
  newName,
  numbers,
  openTestAccount,
  pairOn,
  PASSWORD,
  peerOn,
} from '../../support/account';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const AWKWARD = [
  '😺 👩‍👩‍👧 größe 日本語',
  'one\n  two\n\nthree',
  '<script>alert("&amp;")</script>',
  'مرحبا بالعالم',
];

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it.each(['starttls', 'directTls', 'websocket'])(
    'messages cross both ways over %s',
    async (transport) => {
      const [ana, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
      await ana.connect(loginFor(server, server.urls[transport]));
      for (const body of AWKWARD) {
        expect(await ana.send(ben.jid, body)).toMatchObject({
          body,
          direction: 'out',
          status: 'pending',
          from: ana.jid,
        });
        expect(await ben.nextMessage()).toMatchObject({ body, type: 'chat' });
      }
      for (const body of AWKWARD) await ben.send(ana.jid, body);
      await eventually(() => ana.bodies(ben.jid)).toEqual([...AWKWARD, ...AWKWARD]);
      await eventually(async () => (await ana.statuses(ben.jid)).slice(0, 4)).toEqual(
        Array(4).fill('sent'),
      );
      expect((await ana.overview()).conversations).toMatchObject([{ address: ben.jid, unread: 4 }]);
      expect(ana.logged.join()).not.toMatch(/größe|sécret/);
    },
  );

  it('a wrong password and an unknown domain are explained', async () => {
    const ana = await natterOn(server, { connect: false });
    await expect(ana.connect({ ...loginFor(server), password: 'wrong' })).rejects.toThrow(
      `localhost refused the password for ${ana.jid}.`,
    );
    const lost = await openTestAccount('ana@elsewhere.test');
    await expect(lost.connect(loginFor(server))).rejects.toThrow(
      'The server does not host elsewhere.test.',
    );
  });

  it('an untrusted certificate is refused until it is pinned', async () => {
    const ana = await natterOn(server, { connect: false });
    const login = { password: PASSWORD, server: server.urls.websocket };
    const { certificate } = await ana.connect(login).catch((error) => error);
    expect(certificate.subject).toContain('localhost');
    await ana.connect({ ...login, pinnedCertificate: certificate.fingerprint });
  });

  it('an address that is not ASCII signs in and is written to', async () => {
    const name = newName('jörg');
    await server.register(name, PASSWORD);
    const [jorg, ben] = await Promise.all([
      openTestAccount(`${name.toUpperCase()}@localhost`),
      peerOn(server),
    ]);
    await jorg.connect(loginFor(server));
    await ben.send(`${name}@localhost`, 'hallo');
    await eventually(() => jorg.bodies(ben.jid)).toEqual(['hallo']);
  });

  it('terminal output is sent without its control characters, and the connection stays', async () => {
    const [ana, ben] = await pairOn(server);
    await ana.send(ben.jid, 'a\u001bb\u0000c\uffff');
    await expect(ana.send(ben.jid, 'x'.repeat(300_000))).rejects.toMatchObject({
      code: 'too-large',
    });
    await ana.send(ben.jid, 'next');
    await ben.nextMessage(({ body }) => body === 'next');
    expect(ben.messages.map(({ body }) => body)).toEqual(['abc', 'next']);
    expect(await ana.bodies(ben.jid)).toEqual(['abc', 'next']);
    expect(ana.events.filter(({ state }) => state?.problem)).toEqual([]);
  });

  it('what was written offline goes out in order after a restart, and what was missed comes in', async () => {
    const [first, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
    for (const body of ['one', 'two', 'three']) await first.send(ben.jid, body);
    await first.close();
    await ben.send(first.jid, 'while you were out');
    await ben.iq('<iq type="get" to="localhost"><ping xmlns="urn:xmpp:ping"/></iq>');

    const ana = await openTestAccount(first.jid, { storageDir: first.storageDir });
    expect(await ana.statuses(ben.jid)).toEqual(['pending', 'pending', 'pending']);
    await ana.connect(loginFor(server));
    await eventually(() => ben.messages.map(({ body }) => body)).toEqual(['one', 'two', 'three']);
    await eventually(async () => (await ana.bodies(ben.jid)).sort()).toEqual([
      'one',
      'three',
      'two',
      'while you were out',
    ]);
    await eventually(() => ana.statuses(ben.jid)).not.toContain('pending');
  });

  it('a message sent the moment it is online is confirmed, every time', async () => {
    const [ana, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
    const sent = numbers(0, 20);
    for (const number of sent) {
      await ana.connect(loginFor(server));
      await ana.send(ben.jid, number);
      await eventually(() => ana.statuses(ben.jid)).not.toContain('pending');
      await ana.disconnect();
    }
    await eventually(() => ben.messages.map(({ body }) => body)).toEqual(sent);
    expect(ana.events.filter(({ state }) => state?.problem)).toEqual([]);
  });

  it('a message to nobody fails in words', async () => {
    const ana = await natterOn(server);
    await ana.send('nobody@localhost', 'hello?');
    await eventually(() => ana.all('nobody@localhost')).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('nobody@localhost does not exist') },
    ]);
  });

  it('a note to oneself is there once', async () => {
    const [ana, ben] = await pairOn(server);
    await ana.send(ana.jid, 'remember');
    await ana.send(ben.jid, 'ready');
    await ben.nextMessage();
    await ben.send(ana.jid, 'after');
    await eventually(() => ana.bodies(ben.jid)).toContain('after');
    expect(await ana.all(ana.jid)).toMatchObject([{ body: 'remember', unread: false }]);
  });

  it('adding a contact asks for their presence, which is shown and kept for offline', async () => {
    const [ana, ben] = await pairOn(server);
    await ana.addContact(` <XMPP:${ben.jid}> `, 'Ben');
    await eventually(() => ana.contact(ben.jid)).toMatchObject({
      name: 'Ben',
      availability: 'online',
    });
    await ben.setPresence({ show: 'xa', status: 'Lunch' });
    await eventually(() => ana.contact(ben.jid)).toMatchObject({
      availability: 'away',
      statusText: 'Lunch',
    });

    await eventually(async () => (await ana.overview()).requests).toEqual([ben.jid]);
    await ana.answerRequest(ben.jid, true);
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ subscription: 'both' });
    await ben.close();
    await eventually(() => ana.contact(ben.jid)).toMatchObject({ availability: 'offline' });

    await ana.close();
    const offline = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    expect(await offline.contact(ben.jid)).toMatchObject({ name: 'Ben', subscription: 'both' });
    await expect(offline.addContact('cat@localhost')).rejects.toMatchObject({ code: 'offline' });
  });

  it("a stranger's roster push and unknown request are refused", async () => {
    const [ana, ben] = await pairOn(server);
    await ana.send(ben.jid, 'hi');
    const { from } = await ben.nextMessage();
    const push = `<iq type="set" to="${from}"><query xmlns="jabber:iq:roster"><item jid="boss@localhost"/></query></iq>`;
    expect(await ben.iq(push)).toContain('type="error"');
    expect(await ben.iq(`<iq type="get" to="${from}"><what xmlns="urn:example"/></iq>`)).toContain(
      'service-unavailable',
    );
    expect(await ana.contact('boss@localhost')).toBeUndefined();
  });

  it('it comes back by itself after the server restarts, and sends what waited', async () => {
    const ana = await natterOn(server);
    const name = newName('ben');
    await server.register(name, PASSWORD);
    await server.stop();
    await eventually(async () => (await ana.overview()).connection.problem?.code).toBe(
      'unreachable',
    );
    await ana.send(`${name}@localhost`, 'are you back?');
    await server.start();
    await eventually(() => ana.statuses(`${name}@localhost`)).toEqual(['sent']);
  });
});
