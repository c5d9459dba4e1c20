/** Numbered messages both ways, one to one and in a room, while the link, the client and the server fail in a seeded order. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { flush, loginFor, PASSWORD } from '../account';
import { startPeer } from '../clients/peer';
import { enter, hostRoom, newRoom } from '../clients/rooms';
import { tempFolder } from '../folders';
import { startBadLink } from '../network/bad-link';
import type { Server } from '../servers/servers';
import { faultReport } from './report';
import { startClient } from './start-client';

interface FaultOptions {
  /** A round has each kind of fault `repeats` times, and one restart. Each fault has its messages. */
  size: { rounds: number; repeats: number; eachWay: number; inRoom: number };
  /** The bodies in the server's archive of a user or a room, in its order. */
  archived: (jid: string) => string[] | Promise<string[]>;
  /** Without it, the client has the deadlines and the pauses that a user's has. */
  haste?: { deadlineMs: number; backoffMs: number };
  /** How long the client may take to recover. */
  patienceMs: number;
}

const ANA = 'ana@localhost';
const BEN = 'ben@localhost';
const SEED = Number(process.env.NATTER_SEED ?? 1);
const KINDS = ['cut', 'stall', 'black hole', 'lose ours', 'lose theirs', 'kill'];
/** Natter's own, which two stalls in five outlast. */
const DEADLINE_MS = 20_000;

function planFor({ rounds, repeats }) {
  const round = [...Array(repeats).fill(KINDS).flat(), 'restart'];
  const faults = fc
    .sample(fc.shuffledSubarray(round, { minLength: round.length }), {
      seed: SEED,
      numRuns: rounds,
    })
    .flat();
  const retries = fc.sample(fc.noBias(fc.nat(99)), { seed: SEED, numRuns: faults.length });
  return faults.map((fault, index) => ({ fault, retry: retries[index] }));
}

/** Fails the test, with the logs, unless all ends well. Gives the counts. */
export async function runFaults(server: Server, options: FaultOptions) {
  const report = faultReport(server, SEED);
  const peers = [];
  try {
    return await run(server, options, report, peers);
  } catch (error) {
    report.publish(error, peers);
    throw error;
  }
}

async function run(server, { size, archived, haste, patienceMs }: FaultOptions, report, peers) {
  const { eachWay } = size;
  await server.register('ana', PASSWORD);
  const link = await startBadLink(server.port);
  // A copy, so that a build during a long run does not change the client.
  const build = tempFolder();
  cpSync('dist', build, { recursive: true });
  const options = {
    engine: join(build, 'engine.js'),
    address: ANA,
    storageDir: tempFolder(),
    login: loginFor(server, link.url),
    traceFile: report.traceFile,
    haste,
  };
  const tally = { logins: 0, resumptions: 0, notices: [], rejections: [] };
  let client = await startClient(options, patienceMs, tally);
  peers.push(await startPeer(server, 'ben', PASSWORD));
  onTestFinished(() => peers.at(-1).close());
  const { room, host } = await hostRoom(peers[0], {}, newRoom(server.rooms));
  const occupants = [host];
  await client.call('synced');
  await client.call('enterRoom', room, { nick: 'ana' });
  await client.call('synced');

  const confirmed = [];
  const confirm = (message) => message && confirmed.push(message.body);
  let [ours, theirs] = [0, 0];
  const eventually = (read) => expect.poll(read, { timeout: patienceMs, interval: 500 });

  // ejabberd archives a message a moment after it has accepted it, and a shutdown in that moment
  // loses it on the server, where no client can get it.
  const serverHasSettled = () =>
    eventually(async () => {
      const [hers, his] = [await archived(ANA), await archived(BEN)];
      const lacking = (one, other) => one.filter((body) => !other.includes(body));
      return [
        lacking([...his, `b${theirs - 1}`], hers),
        lacking(hers, his),
        hers.length - his.length,
      ];
    }).toEqual([[], [], 0]);

  const FAULTS = {
    cut: () => link.cut(),
    stall: (retry) => link.stall((retry / 60) * (haste?.deadlineMs ?? DEADLINE_MS)),
    'black hole': () => link.blackHole(0, 1),
    'lose ours': () => link.blackHole(1),
    'lose theirs': () => link.blackHole(0),
    async kill() {
      await client.kill();
      client = await startClient(options, patienceMs, tally);
    },
    async restart() {
      await link.downDuring(async () => {
        await serverHasSettled();
        await occupants.at(-1).flush();
        await server.stop();
        await peers.at(-1).close();
        await server.start();
        peers.push(await startPeer(server, 'ben', PASSWORD));
        occupants.push(await enter(peers.at(-1), room, 'ben'));
      });
    },
  };

  const send = (count) => {
    for (const end = ours + count; ours < end; ours++) {
      void client.begin('send', BEN, `a${ours}`).then(confirm);
      if (ours % 3 > 0) continue;
      void client.begin('send', room, `c${ours}`).then(confirm);
    }
  };
  const burst = (to, type, letter, from, end) =>
    peers
      .at(-1)
      .run(
        `for n in range(args[1], args[2]): xmpp.send_message(args[0], f'${letter}{n}', mtype='${type}')`,
        [to, from, end],
      );
  const plan = planFor(size);
  for (const [index, { fault, retry }] of plan.entries()) {
    await burst(ANA, 'chat', 'b', theirs, (theirs += eachWay));
    await burst(room, 'groupchat', 'd', index * size.inRoom, (index + 1) * size.inRoom);
    const before = retry % eachWay;
    send(before);
    // The pause is the point: it decides what is in flight when the fault comes.
    await sleep(retry / 2);
    report.note(`${index + 1} of ${plan.length}: ${fault} (${retry}), before a${ours}`);
    await FAULTS[fault](retry);
    send(eachWay - before);
    // Mostly the client may recover. Sometimes the next fault strikes while it does.
    await client.call(...(retry % 4 === 0 ? ['draft', BEN] : ['synced']));
    await flush(peers.at(-1));
  }

  const history = (address = BEN) => client.call('history', address, { limit: 1e9 });
  const everything = async () => [...(await history()), ...(await history(room))];
  const state = async () => ({
    connection: (await client.call('overview')).connection.status,
    pending: (await everything()).flatMap(({ status, body }) => (status === 'pending' ? body : [])),
  });
  const SETTLED = { connection: 'online', pending: [] };
  await eventually(state).toEqual(SETTLED);
  await serverHasSettled();
  await occupants.at(-1).flush();
  await client.call('synced');
  const bodies = (await history()).map(({ body }) => body);
  const sent = bodies.filter((body) => body.startsWith('a'));

  expect(bodies.filter((body) => body.startsWith('b'))).toEqual(
    Array.from({ length: theirs }, (_, n) => `b${n}`),
  );
  const inRoom = (await history(room)).map(({ body }) => body);
  const said = inRoom.filter((body) => body.startsWith('c'));
  expect(inRoom.filter((body) => body.startsWith('d'))).toEqual(
    Array.from({ length: plan.length * size.inRoom }, (_, n) => `d${n}`),
  );
  expect(said).toEqual([...new Set(said)].sort((a, b) => a.slice(1) - b.slice(1)));
  expect(inRoom).toEqual(await archived(room));
  expect(confirmed.filter((body) => !sent.includes(body) && !said.includes(body))).toEqual([]);
  expect(sent).toEqual([...new Set(sent)].sort((a, b) => a.slice(1) - b.slice(1)));
  expect((await everything()).filter(({ status }) => status === 'failed')).toEqual([]);
  expect(bodies).toEqual(await archived(ANA));
  expect((await archived(BEN)).filter((body) => body.startsWith('a'))).toEqual(sent);
  const heard = peers.flatMap(({ messages }) =>
    messages.filter(({ type }) => type.endsWith('chat')).map(({ body }) => body),
  );
  expect(heard).toEqual([...new Set(heard)]);
  expect(tally.notices).toEqual([]);
  expect(tally.resumptions).toBeGreaterThan(0);
  expect(await state()).toEqual(SETTLED);
  // The server never refuses and always comes back, so a call has nothing to fail for.
  expect(tally.rejections).toEqual([]);
  return {
    seed: SEED,
    faults: plan.length,
    messages: bodies.length,
    inRoom: inRoom.length,
    confirmed: confirmed.length,
    heard: heard.length,
    ...tally,
  };
}
