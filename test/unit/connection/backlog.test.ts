import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Backlog } from '../../../src/connection/backlog';
import { Iq } from '../../../src/stanza/iq';
import { Message } from '../../../src/stanza/message';
import { xml } from '../../../src/stanza/xml/element';
import { online } from '../../support/connection';

const SM = 'xmlns="urn:xmpp:sm:3"';
const paste = (n) => Message.create({ to: 'ben@example.test', body: `n${n} ${'x'.repeat(9000)}` });
const ping = () => Iq.get(xml('ping', { xmlns: 'urn:xmpp:ping' }));

describe('a deadline', () => {
  function behind(bytes) {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const backlog = new Backlog();
    backlog.add(bytes);
    let isLate = false;
    backlog.deadline(20_000, () => (isLate = true));
    return { backlog, isLateAfter: (seconds) => (vi.advanceTimersByTime(seconds * 1000), isLate) };
  }

  it('allows a second for each 1,000 bytes ahead, and nothing for those behind', () => {
    const { backlog, isLateAfter } = behind(60_000);
    backlog.add(500_000);
    expect([isLateAfter(79), isLateAfter(1)]).toEqual([false, true]);
  });

  it('begins as soon as the server shows that it has come that far', () => {
    const { backlog, isLateAfter } = behind(60_000);
    backlog.reached(60_000);
    expect([isLateAfter(20), isLateAfter(1)]).toEqual([false, true]);
  });

  it('waits for a server that is slower still, as long as that makes progress', () => {
    const { backlog, isLateAfter } = behind(60_000);
    for (let read = 5000; read <= 45_000; read += 5000) {
      expect(isLateAfter(10)).toBe(false);
      backlog.reached(read);
    }
    expect([isLateAfter(34), isLateAfter(1)]).toEqual([false, true]);
  });

  it('keeps half its time for a server that reads it later than was assumed', () => {
    const { backlog, isLateAfter } = behind(100);
    expect(isLateAfter(20)).toBe(false);
    backlog.reached(100);
    expect([isLateAfter(10), isLateAfter(1)]).toEqual([false, true]);
  });

  it('begins anew after a resumption, on which the bytes are sent again', () => {
    const { backlog, isLateAfter } = behind(100);
    expect(isLateAfter(20)).toBe(false);
    backlog.restart();
    expect([isLateAfter(20), isLateAfter(1)]).toEqual([false, true]);
  });

  it('gains nothing from an acknowledgement that comes in good time, or from those after it', () => {
    const { backlog, isLateAfter } = behind(100);
    for (let tick = 0; tick < 4; tick++) {
      expect(isLateAfter(5)).toBe(false);
      backlog.reached(backlog.add(100));
    }
    expect(isLateAfter(0.1)).toBe(true);
  });

  it('allows nothing for what was sent long before', () => {
    const { backlog, isLateAfter } = behind(60_000);
    isLateAfter(600);
    expect(backlog.msUntil(backlog.add(100))).toBe(100);
  });
});

describe('with much to send', () => {
  const written = (client) => client.text.match(/(?<=<body>)n\d/g);

  it('acknowledgements overtake what waits, and that leaves in order unless it is cancelled', async () => {
    const { connection, client } = await online({ acks: true });
    const cancelled = new AbortController();
    const deliveries = [1, 2, 3, 4].map((n) =>
      connection.deliver(paste(n), n === 3 ? cancelled.signal : undefined).then(
        () => 'sent',
        () => 'cancelled',
      ),
    );
    client.write(`<r ${SM}/>`);
    await client.wrote(`<a ${SM} h="0"/>`);
    expect(written(client)).toEqual(['n1', 'n2']);

    cancelled.abort();
    client.write(`<a ${SM} h="2"/>`);
    await client.wrote(/n4.*<r /);
    client.write(`<a ${SM} h="3"/>`);
    expect(await Promise.all(deliveries)).toEqual(['sent', 'sent', 'cancelled', 'sent']);
    expect(written(client)).toEqual(['n1', 'n2', 'n4']);
  });

  it('a request that waited for room has its time when it is written', async () => {
    const { connection, client } = await online({ acks: true }, { deadlineMs: 20_000 });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const large = Iq.set(xml('large', { xmlns: 'urn:example' }, 'x'.repeat(20_000)));
    const small = ping();
    const replies = [large, small].map((request) => connection.requests.ask(request));
    const answer = ({ id }) => client.write(`<iq type="result" id="${id}"/>`);
    // ejabberd answers a large stanza at once, and then pauses for as long as it should have taken.
    answer(large);
    await replies[0];
    vi.advanceTimersByTime(19_900);
    expect(client.text).not.toContain(small.id);
    client.write(`<a ${SM} h="1"/>`);
    while (!client.text.includes(small.id)) await once(client.socket, 'data');
    vi.advanceTimersByTime(19_900);
    answer(small);
    expect((await replies[1]).id).toBe(small.id);
  });

  it('what waits is written before the goodbye', async () => {
    const { connection, client } = await online({ acks: true });
    for (const n of [1, 2, 3, 4]) connection.send(paste(n));
    await connection.disconnect();
    expect(written(client)).toEqual(['n1', 'n2', 'n3', 'n4']);
  });

  it.each([true, false])(
    'neither the link nor a request is given up meanwhile (acknowledgements: %s)',
    async (acks) => {
      let ticks = 0;
      const options = { deadlineMs: 500, onTick: () => ticks++ };
      const { connection, client, server } = await online({ acks }, options);
      connection.send(Message.create({ to: 'ben@example.test', body: 'x'.repeat(60_000) }));
      const request = ping();
      const reply = connection.requests.ask(request);
      await expect.poll(() => ticks).toBeGreaterThan(12);
      if (acks) client.write(`<a ${SM} h="1"/>`);
      await client.wrote(request.id);
      client.write(`<iq type="result" id="${request.id}"/>`);
      await reply;
      expect(server.clients).toHaveLength(1);
    },
  );
});
