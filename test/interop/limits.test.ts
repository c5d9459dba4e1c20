/** The servers' own rate limits, against Natter's real deadlines. */
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { loginFor, natterOn, numbers, peerOn } from '../support/account';
import { startBadLink } from '../support/network/bad-link';
import { startEjabberd24, startProsody13 } from '../support/servers/stock';
import { eventually } from '../support/waiting';

const slowly = (read) => expect.poll(read, { timeout: 150_000, interval: 250 });
const statesOf = ({ events }) =>
  events.flatMap(({ kind, state }) => (kind === 'connection' ? state.status : []));

/** `bytes` take each about 30 s, and the deadline is 20 s. */
describe.each([
  { name: 'Prosody 13', start: startProsody13, bytes: 300_000 },
  { name: 'ejabberd 24.12', start: startEjabberd24, bytes: 100_000 },
])('$name slows what is sent', ({ start, bytes }) => {
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.dispose());

  it('and a paste, a queue and a request behind them all get through on one connection', async () => {
    const ben = await peerOn(server);
    const sends = [
      [`paste ${'x'.repeat(bytes * 0.6)}`, `more ${'x'.repeat(bytes * 0.4)}`, 'and this'],
      numbers(0, 50).map((n) => `${n} ${'x'.repeat(bytes / 50)}`),
    ];
    await Promise.all(
      sends.map(async (bodies) => {
        const ana = await natterOn(server);
        await ana.synced();
        ana.events.length = 0;
        for (const body of bodies) await ana.send(ben.jid, body);
        await ana.addContact(ben.jid);
        await slowly(() => ana.statuses(ben.jid)).not.toContain('pending');
        const heard = () =>
          ben.messages.filter(({ from }) => from.startsWith(ana.jid)).map(({ body }) => body);
        await eventually(() => heard().length).toBe(bodies.length);
        expect(heard().join() === bodies.join()).toBe(true);
        expect(statesOf(ana).filter((status) => status !== 'online')).toEqual([]);
      }),
    );
  });
});

/** Only slows ejabberd: over one message, and in the older of two connections that take up a session. */
const BUSY = `
  ejabberd_hooks:add(user_send_packet, <<"localhost">>, fun({Packet, _} = Acc) ->
    case string:find(io_lib:format("~9999p", [Packet]), "sluggish") of
      nomatch -> ok;
      _ -> persistent_term:put(is_busy, true), timer:sleep(7000)
    end,
    Acc
  end, 9),
  ejabberd_hooks:add(c2s_copy_session, <<"localhost">>, fun(New, _) ->
    persistent_term:put({resuming, self()}, true),
    timer:sleep(500),
    Oldest = lists:min([Pid || {{resuming, Pid}, _} <- persistent_term:get()]),
    case Oldest == self() of true -> timer:sleep(1000); false -> ok end,
    New
  end, 9).`;

it('a busy ejabberd lets a dead link win the session: Natter comes back and sends what waits', async () => {
  const server = await startEjabberd24();
  onTestFinished(() => server.dispose());
  await server.evaluate(BUSY.replaceAll('\n', ' '));
  const link = await startBadLink(Number(new URL(server.urls.starttls).port));
  const wire = [];
  const ben = await peerOn(server);
  const ana = await natterOn(server, {
    connect: false,
    log: { info() {}, warn() {}, stanza: (line) => wire.push(line) },
  });
  await ana.connect(loginFor(server, link.url));
  await ana.devices();
  await ana.synced();

  await ana.send(ben.jid, 'sluggish');
  await eventually(() => server.evaluate('persistent_term:get(is_busy, false).')).toBe('true');
  link.cut();
  await eventually(() => wire.join()).toContain('<resume ');
  await setTimeout(500);
  link.cut();
  await eventually(() => wire.join()).toContain('<conflict');
  await ana.send(ben.jid, 'afterwards');

  await slowly(() => ben.messages.map(({ body }) => body)).toEqual(['sluggish', 'afterwards']);
  await slowly(() => ana.statuses(ben.jid)).not.toContain('pending');
  expect((await ana.overview()).connection.status).toBe('online');
});
