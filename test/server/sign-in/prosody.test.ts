/** What needs a server with a set-up of its own, or the library as it is built. */
import { once } from 'node:events';
import { createServer } from 'node:https';
import { createRequire } from 'node:module';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { loginFor, natterOn, pairOn, PASSWORD, peerOn } from '../../support/account';
import { hostRoom, seesLeave } from '../../support/clients/rooms';
import { loopbackNetwork, makeConnection } from '../../support/connection';
import { exampleIn } from '../../support/examples';
import { tempFolder } from '../../support/folders';
import {
  makeAuthority,
  makeCertificate,
  saveCertificate,
} from '../../support/servers/certificates';
import { startProsody } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

async function prosody(options = {}) {
  const server = await startProsody(options);
  onTestFinished(() => server.dispose());
  return server;
}

describe('Prosody', () => {
  it('without TLS is told no password', async () => {
    const server = await prosody({ without: ['tls'], config: 'c2s_require_encryption = false' });
    await expect(natterOn(server)).rejects.toMatchObject({ code: 'no-tls' });
  });

  it('without stream management or an archive still carries a chat', async () => {
    const server = await prosody({ without: ['smacks', 'mam', 'carbons'] });
    const [ana, ben] = await pairOn(server);
    await ana.send(ben.jid, 'ping');
    await ben.nextMessage();
    await ben.send(ana.jid, 'pong');
    await eventually(() => ana.all(ben.jid)).toMatchObject([{ status: 'sent' }, { body: 'pong' }]);
    await ana.synced();
    expect(ana.logged).toContainEqual(
      expect.stringMatching(/keeps no message archive.*no earlier history/),
    );
  });

  it('with a size limit that it does not state fails one message, and sends the rest', async () => {
    const server = await prosody({ config: 'c2s_stanza_size_limit = 10000' });
    const [ana, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
    for (const body of ['first', 'x'.repeat(50_000), 'last']) await ana.send(ben.jid, body);
    await ana.connect(loginFor(server), true);
    await eventually(async () =>
      (await ana.all(ben.jid)).map(({ body, status }) => `${body.length} ${status}`).sort(),
    ).toEqual(['4 sent', '5 sent', '50000 failed']);
  });

  it.each(['SHA-1', 'SHA-256'])('that offers only SCRAM-%s checks the password', async (hash) => {
    const server = await prosody({
      config: `password_hash = "${hash}"\ndisable_sasl_mechanisms = { "PLAIN" }`,
    });
    expect((await (await natterOn(server)).overview()).connection.status).toBe('online');
  });

  it('is found through host-meta when only WebSocket is open', async () => {
    const server = await prosody({ config: 'VirtualHost "example.test"' });
    const authority = makeAuthority();
    const web = createServer(
      makeCertificate({ names: ['example.test'], issuer: authority }),
      (request, response) => {
        if (request.url !== '/moved') return response.writeHead(301, { location: '/moved' }).end();
        response.end(`<?xml version='1.0'?><XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>
        <Link rel='urn:xmpp:alt-connections:websocket' href='ws://localhost/in-clear'/>
        <Link rel='urn:xmpp:alt-connections:websocket' href='wss://localhost/xmpp-websocket'/></XRD>`);
      },
    );
    await once(web.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void web.close());

    const network = loopbackNetwork({
      'example.test:5222': 'ECONNREFUSED',
      'example.test:443': web.address().port,
      'localhost:443': Number(new URL(server.urls.websocket).port),
    });
    const trustedCertificates = [server.caFile, saveCertificate(authority)];
    // That domain has no accounts, so its refusal shows that the stream got as far as signing in.
    await expect(
      makeConnection({ network }).connect({ password: 'x', trustedCertificates }),
    ).rejects.toMatchObject({ code: 'wrong-password' });
    expect(network.dialled).toEqual([
      'example.test:5222',
      'example.test:443',
      'example.test:443',
      'localhost:443',
    ]);
  });
});

describe('the built library', () => {
  const { openAccount, HALT } = createRequire(import.meta.url)('natter');

  it('runs a bot on guarded handlers', async () => {
    const server = await prosody();
    await server.register('bot', PASSWORD);
    const bot = await openAccount({
      jid: 'bot@localhost',
      password: PASSWORD,
      storageDir: tempFolder(),
      server: server.urls.starttls,
      trustedCertificates: [server.caFile],
    });
    onTestFinished(() => bot.close());
    const heard = [];
    bot.onMessage([], ({ body }) => heard.push(body));
    bot.onMessage([{ body: /^!deploy/ }], ({ from }) => (bot.send(from, 'Deploying.'), HALT));
    const fallback = bot.onMessage([], ({ from }) => bot.send(from, 'Pardon?'));
    await bot.connect();

    const ben = await peerOn(server);
    const ask = async (text) => (
      await ben.send('bot@localhost', text),
      (await ben.nextMessage()).body
    );
    expect(await ask('!deploy web')).toBe('Deploying.');
    expect(await ask('hello')).toBe('Pardon?');
    fallback.dispose();
    await ben.send('bot@localhost', 'hello again');
    expect(await ask('!deploy api')).toBe('Deploying.');

    expect(heard).toEqual(['!deploy web', 'hello', 'hello again', '!deploy api']);
    await bot.synced();
    expect(await bot.conversations()).toMatchObject([{ address: ben.jid, unread: 4 }]);
    expect((await bot.search('deploy', { limit: 2 })).map(({ body }) => body)).toEqual([
      'Deploying.',
      '!deploy api',
    ]);
    await bot.markRead(ben.jid);
    expect(await bot.conversations()).toMatchObject([{ unread: 0 }]);
    await bot.addContact(ben.jid, 'Ben');
    await eventually(() => bot.contacts()).toMatchObject([{ address: ben.jid, name: 'Ben' }]);
  });

  async function onlineAs(server, name) {
    await server.register(name, PASSWORD);
    const jid = `${name}@localhost`;
    const account = await openAccount({ jid, storageDir: tempFolder(), ...loginFor(server) });
    onTestFinished(() => account.close());
    await account.connect();
    return Object.assign(account, { jid });
  }

  it('joins a room with its password, makes one that is not there, and leaves', async () => {
    const server = await prosody();
    const [bot, ben] = await Promise.all([onlineAs(server, 'bot'), peerOn(server)]);
    const { room } = await hostRoom(ben, { roomsecret: 'sesame' });
    await expect(bot.joinRoom(room)).rejects.toMatchObject({ code: 'room-password' });
    await bot.joinRoom(room, 'Helper', { password: 'sesame' });
    await bot.send(room, 'here');
    expect((await ben.nextMessage(({ body }) => body === 'here')).from).toBe(`${room}/Helper`);
    await bot.leaveRoom(room);
    await seesLeave(ben, room, 'Helper');

    await bot.joinRoom('new@rooms.localhost');
    await bot.send('new@rooms.localhost', 'first');
    await eventually(() => bot.history('new@rooms.localhost')).toMatchObject([{ status: 'sent' }]);
  });

  it('encrypts, lists devices and decides on trust', async () => {
    const server = await prosody();
    const [ana, bot] = [await onlineAs(server, 'ana'), await onlineAs(server, 'bot')];
    await ana.setEncryption(bot.jid, 'omemo');
    const { fingerprint } = (await ana.devices()).own;
    await eventually(async () => JSON.stringify(await bot.devices(ana.jid))).toContain(fingerprint);
    await bot.decideTrust(ana.jid, fingerprint, 'verified');
    await eventually(async () => JSON.stringify(await ana.devices(bot.jid))).toContain(
      (await bot.devices()).own.fingerprint,
    );
    await ana.send(bot.jid, 'secret');
    await eventually(() => bot.history(ana.jid)).toMatchObject([
      { body: 'secret', encryption: 'omemo', encryptedBy: { address: ana.jid, isVerified: true } },
    ]);
  });
});

it("the README's bot answers", async () => {
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  await server.register('bot', PASSWORD);
  const local = {
    jid: 'bot@localhost',
    server: server.urls.starttls,
    trustedCertificates: [server.caFile],
    storageDir: tempFolder(),
  };
  const code = exampleIn('README.md', 'js').replace(
    /storageDir: .*/,
    `...${JSON.stringify(local)}`,
  );
  const bot = startProcess(process.execPath, ['-e', code], {
    env: { ...process.env, BOT_PASSWORD: PASSWORD },
  });
  onTestFinished(() => bot.kill());
  const ben = await peerOn(server);
  await ben.send('bot@localhost', 'Ping');
  expect((await ben.nextMessage()).body).toBe('pong');
});
