import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { backoffMs } from '../../../src/connection/backoff';
import { Keepalive } from '../../../src/connection/keepalive';
import { Iq } from '../../../src/stanza/iq';
import { Message } from '../../../src/stanza/message';
import { xml } from '../../../src/stanza/xml/element';
import { makeConnection, online } from '../../support/connection';
import { startScripted } from '../../support/scripted/server';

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
    let onDisk = Promise.resolve();
    const acks = (client) => client.write('<message><body>early</body></message>');
    const { connection, client } = await online({ acks }, { stored: () => onDisk });
    onDisk = new Promise((resolve) => (finish = resolve));
    client.write(`<message/><message>&nbsp;</message><presence/><r ${SM}/>`);
    await roundTrip(connection, client);
    await roundTrip(connection, client);
    expect(client.text).not.toContain('<a ');
    finish();
    await client.wrote(`<a ${SM} h="3"/>`);
    expect(connection.bodies()).toEqual(['early']);
  });

  it('reads no further ahead of the disk than the limit', async () => {
    let onDisk = Promise.resolve();
    let finish;
    let asked;
    const paused = new Promise((resolve) => (asked = resolve));
    const stored = () => (finish && asked(), onDisk);
    const { connection, client } = await online({}, { stored });
    onDisk = new Promise((resolve) => (finish = resolve));
    client.write(`<message><body>${'x'.repeat(100_000)}</body></message>`.repeat(100));
    await paused;
    for (let turn = 0; turn < 500; turn++) await new Promise(setImmediate);
    expect(connection.bodies().length).toBeLessThan(13);
    finish();
    await expect.poll(() => connection.bodies().length, { timeout: 10_000 }).toBe(100);
  });

  it('acknowledges nothing that could not be stored, not even on leaving', async () => {
    let isFull = false;
    const stored = () =>
      isFull ? Promise.reject(new Error('The disk is full.')) : Promise.resolve();
    const { connection, client } = await online({ acks: true }, { stored });
    isFull = true;
    client.write(`<message/><r ${SM}/>`);
    await roundTrip(connection, client);
    await connection.disconnect();
    expect(client.text).toContain('</stream:stream>');
    expect(client.text).not.toContain('<a ');
  });
});

describe('resuming', () => {
  const numbered = (n) => Message.create({ to: 'ben@example.test', body: `n${n}` });
  const sentBy = (client) => client.text.match(/(?<=<body>)n\d/g);

  async function broken(answer) {
    const calls = { setUp: 0, tearDown: 0 };
    const options = {
      setUp: async () => void calls.setUp++,
      tearDown: () => void calls.tearDown++,
    };
    const { connection, client, server } = await online(
      { acks: true, resume: () => answer },
      options,
    );
    const cancelled = new AbortController();
    const deliveries = Promise.allSettled([
      connection.deliver(numbered(1)),
      connection.deliver(numbered(2), cancelled.signal),
      connection.deliver(numbered(3)),
    ]).then((all) => all.map(({ status }) => status));
    client.write('<message><body>in</body></message>');
    await expect.poll(connection.bodies).toEqual(['in']);
    cancelled.abort();
    client.socket.destroy();
    await expect
      .poll(() => [server.clients.length, connection.state.status])
      .toEqual([2, 'online']);
    return { calls, deliveries, next: server.client };
  }

  it('sends again only what the server lacks, and skips the set-up', async () => {
    const { calls, deliveries, next } = await broken(`<resumed ${SM} h="1"/>`);
    expect(next.text).toContain(`<resume ${SM} previd="session" h="1"/>`);
    await next.wrote('<r ');
    expect(sentBy(next)).toEqual(['n3']);
    next.write(`<a ${SM} h="2"/>`);
    expect(await deliveries).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(calls).toEqual({ setUp: 1, tearDown: 0 });
  });

  it("that is refused still takes the server's count, and starts afresh", async () => {
    const { calls, deliveries, next } = await broken(`<failed ${SM} h="1"/>`);
    expect(await deliveries).toEqual(['fulfilled', 'rejected', 'rejected']);
    expect(sentBy(next)).toBeNull();
    expect(calls).toEqual({ setUp: 2, tearDown: 1 });
  });
});

describe('a link that dies without closing', () => {
  function watched(isWaiting = false) {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const events = [];
    const keepalive = new Keepalive(20_000);
    keepalive.watch({
      probe: () => events.push('probe'),
      isWaiting: () => isWaiting,
      onDead: () => (events.push('dead'), keepalive.stop()),
    });
    const after = (seconds) => (vi.advanceTimersByTime(seconds * 1000), events.splice(0));
    return { keepalive, after };
  }

  it('is probed after a minute of silence, and given up if that is not answered', () => {
    const { keepalive, after } = watched();
    expect([after(55), after(5)]).toEqual([[], ['probe']]);
    keepalive.noteReceived();
    expect([after(60), after(15), after(5)]).toEqual([['probe'], [], ['dead']]);
  });

  it('is probed at once while a message awaits confirmation', () => {
    expect(watched(true).after(25)).toEqual(['probe', 'dead']);
  });

  it('is probed at once after the machine wakes, and given its full time to answer', () => {
    const { keepalive, after } = watched();
    keepalive.expectAnswer();
    vi.setSystemTime(Date.now() + 30_000);
    expect([after(5), after(15), after(5)]).toEqual([['probe'], [], ['dead']]);
  });

  it.each([true, false])('is left for a new one (acknowledgements: %s)', async (acks) => {
    const { connection } = await online({ acks }, { deadlineMs: 1000, backoff: () => 60_000 });
    await expect(connection.deliver(hello())).rejects.toThrow('example.test stopped answering.');
    expect(connection.state.status).toBe('waiting');
  });

  const question = () => Iq.get(xml('query', { xmlns: 'urn:example' }), 'rooms.example.test');

  it('is noticed while a request is open, which then has its answer on the next', async () => {
    const request = question();
    const answer = `<iq type="result" id="${request.id}" from="rooms.example.test"/>`;
    const resume = () => `<resumed ${SM} h="1"/>${answer}<a ${SM} h="1"/>`;
    const { connection, server } = await online({ acks: true, resume }, { deadlineMs: 4000 });
    expect((await connection.requests.ask(request)).id).toBe(request.id);
    expect(server.clients).toHaveLength(2);
  });

  it('is told from someone who does not answer over a link that lives', async () => {
    const { connection, client, server } = await online({ acks: true }, { deadlineMs: 1000 });
    client.socket.on('data', (text) => text.includes('<r ') && client.write(`<a ${SM} h="1"/>`));
    await expect(connection.requests.ask(question())).rejects.toThrow(
      'rooms.example.test did not answer in time.',
    );
    expect(server.clients).toHaveLength(1);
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

  it('goes on after one conflict for each attempt that it left unfinished', async () => {
    const server = await startScripted({ script: (client) => client.socket.destroy() });
    const connection = makeConnection();
    await expect(connection.connect(server.settings, true)).rejects.toThrow(/was lost/);
    server.options.script = undefined;
    const state = () => [server.clients.length, connection.state.status];
    await expect.poll(state).toEqual([2, 'online']);
    server.client.write(streamError('conflict'));
    await expect.poll(state).toEqual([3, 'online']);
    server.client.write(streamError('conflict'));
    await expect.poll(state).toEqual([3, 'offline']);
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
    // The dialling has the same deadline, and must not miss it on a busy machine.
    await expect(makeConnection({ deadlineMs: 1000 }).connect(server.settings)).rejects.toThrow(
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
