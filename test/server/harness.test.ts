import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:tls';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { isListening } from '../../scripts/lib/ports.mjs';
import { type PeerOptions, startPeer } from '../support/clients/peer';
import { makeCertificate } from '../support/servers/certificates';
import { type Server, SERVERS, startProsody } from '../support/servers/servers';

async function join(server: Server, user: string, options?: PeerOptions) {
  const peer = await startPeer(server, user, '-pässwörd "日本"', options);
  onTestFinished(() => peer.close());
  return peer;
}

async function servedCertificate(server: Server): Promise<string> {
  const port = Number(new URL(server.urls.directTls).port);
  const ca = readFileSync(server.caFile);
  const socket = connect({ host: '127.0.0.1', port, servername: 'localhost', ca });
  await once(socket, 'secureConnect');
  const { fingerprint256 } = socket.getPeerCertificate();
  socket.destroy();
  return fingerprint256;
}

describe.each(SERVERS)('the harness on $name', ({ start }) => {
  let server: Server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server.dispose());

  it('carries messages between peers, in order and unchanged', async () => {
    const [ana, zoe] = await Promise.all([join(server, 'ana'), join(server, 'zoë')]);
    await ana.send(zoe.jid, '😺\n<script>');
    await ana.sendRaw(`<message to='${zoe.jid}' id='raw'><body>second</body></message>`);

    expect(await zoe.nextMessage(({ id }) => id === 'raw')).toMatchObject({ body: 'second' });
    expect(await zoe.nextMessage()).toMatchObject({ from: ana.fullJid, body: '😺\n<script>' });
    await expect(zoe.nextMessage(undefined, 0)).rejects.toThrow('a message to reach zoë@localhost');
  });

  it('shares presence after a subscription', async () => {
    const [ben, cat] = await Promise.all([join(server, 'ben'), join(server, 'cat')]);
    await cat.setPresence({ show: 'away', status: 'At lunch' });
    await ben.subscribe(cat.jid);
    expect(await ben.nextStanza((xml) => xml.includes('At lunch'))).toContain('<show>away</show>');
  });

  it('answers queries and runs snippets on slixmpp’s plugins', async () => {
    const dan = await join(server, 'dan', { resource: 'desk', plugins: ['xep_0092'] });
    const query = (ns: string) => `<iq type='get' to='localhost'><ping xmlns='${ns}'/></iq>`;
    expect(await dan.iq(query('urn:xmpp:ping'))).toContain('type="result"');
    expect(await dan.iq(query('urn:example'))).toContain('service-unavailable');

    const software = await dan.run(`
      reply = await xmpp['xep_0092'].get_version('dan@localhost/desk')
      return reply['software_version']['name']`);
    expect(software).toBe('Slixmpp');
    await expect(dan.run('1 / 0')).rejects.toThrow('ZeroDivisionError');
  });

  it('lets peers publish to new nodes at the same moment', async () => {
    const options = { plugins: ['xep_0060'] };
    const peers = await Promise.all(['fay', 'gus'].map((user) => join(server, user, options)));
    const publish = `
      item = lambda: ElementTree.Element('{urn:example}item')
      replies = await asyncio.gather(*(
        xmpp['xep_0060'].publish(xmpp.boundjid.bare, f'urn:example:{node}', payload=item())
        for node in range(20)))
      return [reply['type'] for reply in replies]`;
    const replies = await Promise.all(peers.map((peer) => peer.run(publish)));
    expect(replies.flat()).toEqual(Array(40).fill('result'));
  });

  it('slows a client that sends much, as Debian has it', async () => {
    const eve = await join(server, 'eve');
    const ping = `<iq type='get' to='localhost' id='${'x'.repeat(2000)}'><ping xmlns='urn:xmpp:ping'/></iq>`;
    const started = performance.now();
    for (let n = 0; n < 20; n++) await eve.iq(ping);
    // 20 kB are free, and the rest takes at least 2 seconds. A busy machine can only add to that.
    expect(performance.now() - started).toBeGreaterThan(1500);
  });

  it('wants a reason to lift its limits', async () => {
    await expect(async () => start({ unlimited: true })).rejects.toThrow('takes the reason');
  });

  it('serves WebSocket', async () => {
    const socket = new WebSocket(server.urls.websocket, 'xmpp', {
      ca: readFileSync(server.caFile),
    });
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    socket.send(`<open xmlns='urn:ietf:params:xml:ns:xmpp-framing' to='localhost' version='1.0'/>`);
    expect(String(await once(socket, 'message'))).toContain('<open');
  });

  it('keeps its ports and data over a stop and a kill, and takes a new certificate', async () => {
    const eve = await join(server, 'eve');
    await eve.iq(
      `<iq type='set'><query xmlns='jabber:iq:roster'><item jid='kept@localhost'/></query></iq>`,
    );
    await server.stop();
    expect(await isListening(server.port)).toBe(false);

    const certificate = makeCertificate({ issuer: server.authority });
    server.setCertificate(certificate);
    await server.start();
    await server.kill();
    expect(await isListening(server.port)).toBe(false);

    await server.start();
    const { fingerprint256 } = new X509Certificate(certificate.cert);
    expect(await servedCertificate(server)).toBe(fingerprint256);
    expect((await join(server, 'eve')).stanzas.join()).toContain('kept@localhost');
  });

  it('leaves nothing behind', async () => {
    await server.dispose();
    expect(await isListening(server.port)).toBe(false);
    expect(existsSync(server.dir)).toBe(false);
  });
});

it('starts Prosody with the modules, configuration and page size that a test asks for', async () => {
  const server = await startProsody({
    without: ['carbons'],
    modules: ['motd'],
    config: 'motd_text = "Welcome"',
    archivePageSize: 2,
  });
  onTestFinished(() => server.dispose());
  const ana = await join(server, 'ana');

  expect((await ana.nextMessage()).body).toBe('Welcome');
  const carbons = `<iq type='set'><enable xmlns='urn:xmpp:carbons:2'/></iq>`;
  expect(await ana.iq(carbons)).toContain('service-unavailable');
  for (const body of ['1', '2', '3']) await ana.send(ana.jid, body);
  await ana.iq(`<iq type='set'><query xmlns='urn:xmpp:mam:2'/></iq>`);
  expect(ana.stanzas.filter((xml) => xml.includes('<forwarded'))).toHaveLength(2);
});
