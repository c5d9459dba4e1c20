import { describe, expect, it } from 'vitest';
import { backoffMs } from '../../../src/connection/backoff';
import { xml } from '../../../src/stanza/element';
import { Iq } from '../../../src/stanza/iq';
import { Message } from '../../../src/stanza/message';
import { makeConnection, online } from '../../support/connection';
import { startScripted } from '../../support/scripted-server';

const SM = 'xmlns="urn:xmpp:sm:3"';
const hello = () => Message.create({ to: 'ben@example.test', body: 'hello' });
const streamError = (condition) =>
  `<stream:error><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-streams"/></stream:error>`;

/** When this resolves, each side has read all that the other wrote before. */
async function roundTrip(connection, client) {
  const request = Iq.get(xml('ping', { xmlns: 'urn:xmpp:ping' }));
  const reply = connection.requests.ask(request);
  await client.wrote(request.id);
  client.write(`<iq type="result" id="${request.id}"/>`);
  await reply;
}

describe('stream management', () => {
  it('is enabled before the connection counts as online or sends anything', async () => {
    let enable;
    const server = await startScripted({
      acks: () => new Promise((resolve) => (enable = resolve)),
    });
    const connection = makeConnection({ setUp: async () => connection.send(hello()) });
    const connected = connection.connect(server.settings);
    await expect.poll(() => enable).toBeDefined();
    expect(connection.state.status).toBe('connecting');
    expect(() => connection.send(hello())).toThrow(/offline/);
    enable();
    await connected;
    await server.client.wrote(/<enable[^>]*><message/);
  });

  it('confirms each message when the server has counted it', async () => {
    const { connection, client } = await online({ acks: true }, { backoff: () => 60_000 });
    const [first, second] = [connection.deliver(hello()), connection.deliver(hello())];
    await client.wrote(`<r ${SM}/>`);
    client.write(`<a ${SM} h="1"/>`);
    await first;
    client.socket.destroy();
    await expect(second).rejects.toMatchObject({ code: 'connection-lost' });
  });

  it('acknowledges only what is stored, counting dropped stanzas but none from before', async () => {
    let finish;
    const onDisk = new Promise((resolve) => (finish = resolve));
    const acks = (client) => client.write('<message><body>early</body></message>');
    const { connection, client } = await online({ acks }, { stored: () => onDisk });
    client.write(`<message/><message>&nbsp;</message><presence/><r ${SM}/>`);
    await roundTrip(connection, client);
    await roundTrip(connection, client);
    expect(client.text).not.toContain('<a ');
    finish();
    await client.wrote(`<a ${SM} h="3"/>`);
    expect(connection.bodies()).toEqual(['early']);
  });

  it('acknowledges nothing that could not be stored, not even on leaving', async () => {
    const stored = () => Promise.reject(new Error('The disk is full.'));
    const { connection, client } = await online({ acks: true }, { stored });
    client.write(`<message/><r ${SM}/>`);
    await roundTrip(connection, client);
    await connection.disconnect();
    expect(client.text).toContain('</stream:stream>');
    expect(client.text).not.toContain('<a ');
  });
});

describe('reconnecting', () => {
  it('pauses twice as long each time, with jitter, up to a minute', () => {
    expect([1, 2, 3, 7, 500].map((failures) => backoffMs(failures, 1))).toEqual([
      1000, 2000, 4000, 60_000, 60_000,
    ]);
    expect(backoffMs(3, 0)).toBe(2000);
  });

  it('counts failures in a row until the server is back, and keeps its resource', async () => {
    const pauses = [];
    const backoff = (failures) => {
      if (pauses.push(failures) === 3) server.options.script = undefined;
      return 1;
    };
    const { connection, server, client } = await online({}, { backoff });
    server.options.script = (next) => next.socket.destroy();
    client.write(streamError('system-shutdown'));
    await expect
      .poll(() => [server.clients.length, connection.state])
      .toEqual([4, { status: 'online' }]);
    expect(pauses).toEqual([1, 2, 3]);
    expect(server.client.jid).toBe(client.jid);
  });

  it.each([
    ['a conflict', 'replaced', ({ client }) => client.write(streamError('conflict'))],
    [
      'a password that has changed',
      'wrong-password',
      ({ client, options }) => {
        options.refuse = 'not-authorized';
        client.socket.destroy();
      },
    ],
  ])('stops for %s', async (_, code, cause) => {
    const { connection, server } = await online();
    cause(server);
    await expect
      .poll(() => connection.state)
      .toMatchObject({ status: 'offline', problem: { code } });
  });

  it('does not start after a first attempt fails, unless asked to', async () => {
    const server = await startScripted({ script: (client) => client.socket.destroy() });
    const connection = makeConnection();
    await expect(connection.connect(server.settings)).rejects.toThrow(/was lost/);
    expect(connection.state.status).toBe('offline');

    await expect(connection.connect(server.settings, true)).rejects.toThrow(/was lost/);
    server.options.script = undefined;
    await expect.poll(() => connection.state.status).toBe('online');
  });

  it.each([
    ['its header', () => undefined],
    ['its features', (client) => client.open()],
    [
      'the TLS handshake',
      async (client) => {
        await client.open('<starttls xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>');
        client.write('<proceed xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>');
      },
    ],
  ])('gives up on a server that never sends %s', async (_, script) => {
    const server = await startScripted({ script });
    await expect(makeConnection({ deadlineMs: 100 }).connect(server.settings)).rejects.toThrow(
      /stopped answering|ETIMEDOUT/,
    );
    await expect.poll(() => server.client.closed).toBe(true);
  });

  it('can be called off in the middle', async () => {
    const server = await startScripted({ script: (client) => client.open() });
    const connection = makeConnection();
    const attempt = connection.connect(server.settings, true).catch((error) => error);
    await expect.poll(() => server.client?.clear).toBeTruthy();
    await connection.disconnect();
    expect((await attempt).code).toBe('closed');
    expect(connection.state).toEqual({ status: 'offline' });
    await expect.poll(() => server.client.closed).toBe(true);
  });
});
