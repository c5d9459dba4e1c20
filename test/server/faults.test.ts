/** Numbered messages both ways, one to one and in a room, while the link, the client and the server fail in a seeded order. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { eventually, flush, loginFor, natterOn, PASSWORD, peerOn } from '../support/account';
import { startBadLink } from '../support/bad-link';
import { recordingLog } from '../support/connection';
import { tempFolder } from '../support/folders';
import { startPeer } from '../support/peer';
import { enter, hostRoom } from '../support/rooms';
import { archivedBodies } from '../support/server-archive';
import { SERVERS } from '../support/servers';

const ANA = 'ana@localhost';
const BEN = 'ben@localhost';
const SEED = Number(process.env.NATTER_SEED ?? 1);
const IS_LONG = process.env.npm_lifecycle_event === 'faults';
/** The server is restarted once in each round of these. */
const KINDS = ['cut', 'stall', 'black hole', 'lose ours', 'lose theirs', 'kill'];
const [ROUNDS, REPEATS, EACH_WAY, IN_ROOM] = IS_LONG ? [8, 4, 25, 8] : [1, 2, 12, 4];

async function startClient(options, tally, log) {
  const child = fork('test/support/fault-client.mjs', [JSON.stringify(options)], { execArgv: [] });
  const kill = () => child.kill('SIGKILL') && once(child, 'close');
  onTestFinished(kill);
  const waiting = new Map();
  child
    .on('error', () => undefined)
    .on('message', ({ id, result, line, notice }) => {
      if (line) log.push(`${new Date().toISOString()} ${line}`);
      if (notice) tally.notices.push(notice);
      if (/^(Online|Resumed)/.test(line))
        tally[line.startsWith('Online') ? 'logins' : 'resumptions']++;
      waiting.get(id)?.(result);
    });
  await new Promise((resolve) => waiting.set(0, resolve));
  const call = (name, ...args) =>
    new Promise((resolve) => {
      const id = waiting.size;
      waiting.set(id, resolve);
      child.send({ id, name, args });
    });
  return { call, kill };
}

it.each(SERVERS)(
  'on $name no fault loses, repeats or reorders a message',
  async ({ name, start }) => {
    const server = await start();
    onTestFinished(() => server.dispose());
    await server.register('ana', PASSWORD);
    const link = await startBadLink(server.port);
    const options = { address: ANA, storageDir: tempFolder(), login: loginFor(server, link.url) };
    const tally = { logins: 0, resumptions: 0, notices: [] };
    const log = [];
    onTestFailed(() => console.error(log.slice(-60).join('\n')));
    let client = await startClient(options, tally, log);
    const peers = [await startPeer(server, 'ben', PASSWORD)];
    onTestFinished(() => peers.at(-1).close());
    const { room, host } = await hostRoom(peers[0]);
    const seats = [host];
    await client.call('synced');
    await client.call('joinRoom', room, { nick: 'ana' });
    await client.call('synced');

    // ejabberd archives a message a moment after it has accepted it, and a shutdown in that moment
    // loses it on the server, where no client can get it.
    const serverHasSettled = () =>
      expect
        .poll(
          () => {
            const [hers, his] = [ANA, BEN].map((jid) => archivedBodies(server, jid));
            const lacking = (one, other) => one.filter((body) => !other.includes(body));
            return [
              lacking([...his, `b${theirs - 1}`], hers),
              lacking(hers, his),
              hers.length - his.length,
            ];
          },
          { timeout: 60_000 },
        )
        .toEqual([[], [], 0]);

    const FAULTS = {
      cut: () => link.cut(),
      stall: (chance) => link.stall(chance * 25),
      'black hole': () => link.blackHole(0, 1),
      'lose ours': () => link.blackHole(1),
      'lose theirs': () => link.blackHole(0),
      async kill() {
        await client.kill();
        client = await startClient(options, tally, log);
      },
      async restart() {
        await link.downDuring(async () => {
          await serverHasSettled();
          await seats.at(-1).flush();
          await server.stop();
          await peers.at(-1).close();
          await server.start();
          peers.push(await startPeer(server, 'ben', PASSWORD));
          seats.push(await enter(peers.at(-1), room, 'ben'));
        });
      },
    };
    const round = [...Array(REPEATS).fill(KINDS).flat(), 'restart'];
    const plan = fc
      .sample(fc.shuffledSubarray(round, { minLength: round.length }), {
        seed: SEED,
        numRuns: ROUNDS,
      })
      .flat();
    const chances = fc.sample(fc.noBias(fc.nat(99)), { seed: SEED, numRuns: plan.length });

    const confirmed = [];
    let [ours, theirs] = [0, 0];
    const send = (count) => {
      for (const end = ours + count; ours < end; ours++) {
        void client.call('send', BEN, `a${ours}`).then(({ body }) => confirmed.push(body));
        if (ours % 3 > 0) continue;
        void client.call('send', room, `c${ours}`).then(({ body }) => confirmed.push(body));
      }
    };
    for (const [index, fault] of plan.entries()) {
      const burst = `for n in range(args[1], args[2]): xmpp.send_message(args[0], f'b{n}', mtype='chat')`;
      await peers.at(-1).run(burst, [ANA, theirs, (theirs += EACH_WAY)]);
      await peers
        .at(-1)
        .run(
          `for n in range(args[1], args[2]): xmpp.send_message(args[0], f'd{n}', mtype='groupchat')`,
          [room, index * IN_ROOM, (index + 1) * IN_ROOM],
        );
      const before = chances[index] % EACH_WAY;
      send(before);
      // The pause is the point: it decides what is in flight when the fault comes.
      await sleep(chances[index] / 2);
      await FAULTS[fault](chances[index]);
      send(EACH_WAY - before);
      // Mostly the client may recover. Sometimes the next fault strikes while it does.
      const stored = client.call('draft', BEN);
      await (chances[index] % 4 === 0 ? stored : client.call('synced'));
      await flush(peers.at(-1));
    }

    const history = (address = BEN) => client.call('history', address, { limit: 1e9 });
    const everything = async () => [...(await history()), ...(await history(room))];
    const pending = async () =>
      (await everything()).flatMap(({ status, body }) => (status === 'pending' ? body : []));
    await expect.poll(pending, { timeout: 60_000, interval: 200 }).toEqual([]);
    await serverHasSettled();
    await seats.at(-1).flush();
    await client.call('synced');
    const stored = await history();
    const bodies = stored.map(({ body }) => body);
    const sent = bodies.filter((body) => body.startsWith('a'));

    expect(bodies.filter((body) => body.startsWith('b'))).toEqual(
      Array.from({ length: theirs }, (_, n) => `b${n}`),
    );
    const inRoom = (await history(room)).map(({ body }) => body);
    const said = inRoom.filter((body) => body.startsWith('c'));
    expect(inRoom.filter((body) => body.startsWith('d'))).toEqual(
      Array.from({ length: plan.length * IN_ROOM }, (_, n) => `d${n}`),
    );
    expect(said).toEqual([...new Set(said)].sort((a, b) => a.slice(1) - b.slice(1)));
    expect(inRoom).toEqual(archivedBodies(server, room));
    expect(confirmed.filter((body) => !sent.includes(body) && !said.includes(body))).toEqual([]);
    expect(sent).toEqual([...new Set(sent)].sort((a, b) => a.slice(1) - b.slice(1)));
    expect((await everything()).filter(({ status }) => status === 'failed')).toEqual([]);
    expect(bodies).toEqual(archivedBodies(server, ANA));
    expect(archivedBodies(server, BEN).filter((body) => body.startsWith('a'))).toEqual(sent);
    const heard = peers.flatMap(({ messages }) =>
      messages.filter(({ type }) => type.endsWith('chat')).map(({ body }) => body),
    );
    expect(heard).toEqual([...new Set(heard)]);
    expect(tally.notices).toEqual([]);
    expect(tally.resumptions).toBeGreaterThan(0);
    if (IS_LONG)
      console.log(name, {
        seed: SEED,
        faults: plan.length,
        messages: bodies.length,
        inRoom: inRoom.length,
        confirmed: confirmed.length,
        heard: heard.length,
        ...tally,
      });
  },
  IS_LONG ? 3_600_000 : 240_000,
);

it.each(SERVERS)('on $name a message gets through after a cut inside it', async ({ start }) => {
  const server = await start();
  onTestFinished(() => server.dispose());
  const link = await startBadLink(server.port);
  const ana = await natterOn(server, { connect: false, deadlineMs: 4000 });
  const ben = await peerOn(server);
  await ana.connect(loginFor(server, link.url));
  await ana.synced();
  // So that the link never falls silent.
  const chatter = setInterval(() => {
    ben.run(`xmpp.send_message(args[0], 'hello?', mtype='chat')`, [ana.jid]).catch(() => undefined);
  }, 200);
  onTestFinished(() => clearInterval(chatter));

  // The server can read only whole TLS records, which hold up to 16 KiB.
  const bodies = ['long '.repeat(8000).trim(), 'and after it'];
  link.cutAfter(30_000);
  for (const body of bodies) await ana.send(ben.jid, body);

  const heard = () => ben.messages.flatMap(({ body }) => body || []);
  await eventually(() => heard().length).toBe(2);
  expect(heard()).toEqual(bodies);
  expect(ana.logged.join('\n')).toContain('Resumed');
});

it.each(SERVERS)(
  "on $name synced() outlasts a login that ends in a room's turn",
  async ({ start }) => {
    const server = await start();
    onTestFinished(() => server.dispose());
    const link = await startBadLink(server.port);
    const login = loginFor(server, link.url);
    let onStanza;
    const log = { ...recordingLog(), stanza: (line) => onStanza?.(line) };
    const ana = await natterOn(server, { connect: false, log });
    await ana.connect(login);
    const room = await ana.createRoom('team', 'private');
    await ana.synced();

    const asksRoom = new Promise((resolve) => {
      onStanza = (line) => {
        if (!line.startsWith('To') || !line.includes(room) || !line.includes(':mam:')) return;
        onStanza = undefined;
        resolve(link.blackHole(0));
      };
    });
    const outcome = ana.synced().then(() => 'synced', String);
    await asksRoom;
    await ana.disconnect();
    await ana.connect(login);
    expect(await outcome).toBe('synced');
  },
);
