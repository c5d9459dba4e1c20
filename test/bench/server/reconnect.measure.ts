/** The same Natter on two Prosody 13s, which differ only in the modules for SASL2, Bind 2 and FAST. */
import { expect, it, onTestFinished } from 'vitest';
import { startSlowLink } from '../../support/network/relays';
import { startProsody13 } from '../../support/servers/stock';
import { SASL2_MODULES, userOf } from '../../support/signing-in';
import { compare, handOver, row } from '../figures.mjs';

const ROUND_TRIP_MS = 100;
const RUNS = 11;

async function serverWith(modules) {
  const server = await startProsody13({ modules });
  onTestFinished(() => server.dispose());
  return server;
}

async function accountOn(server, transport, trustedCertificates) {
  const link = await startSlowLink(server.urls[transport], ROUND_TRIP_MS);
  const account = await (await userOf(server)).open();
  const signIn = () => account.signIn(link.url, { trustedCertificates });
  await signIn();

  const changedAt = {};
  account.subscribe(({ kind, state }) => {
    if (kind === 'connection') changedAt[state.status] = performance.now();
  });
  /** From the start of the attempt until online, once the server has answered all that went before. */
  const timed = (breaking) => async () => {
    await account.synced();
    await link.quiet();
    await account.after(breaking);
    return changedAt.online - changedAt.connecting;
  };
  return Object.assign(account, {
    resuming: timed(link.cut),
    startingAfresh: timed(() => account.disconnect().then(signIn)),
  });
}

it.each([
  ['STARTTLS', 'starttls'],
  ['direct TLS', 'directTls'],
])('measures reconnecting over %s', async (name, transport) => {
  const servers = [await serverWith(SASL2_MODULES), await serverWith([])];
  // One list for both, as in the editor. With two, each turn would load all the roots again.
  const trusted = servers.map(({ caFile }) => caFile);
  const [fast, older] = await Promise.all(servers.map((one) => accountOn(one, transport, trusted)));
  const resumed = await compare(RUNS, fast.resuming, older.resuming);
  const afresh = await compare(RUNS, fast.startingAfresh, older.startingAfresh);

  const times = (count, word) => Array(count).fill(word);
  for (const account of [fast, older])
    expect(account.arrivals()).toEqual([
      'Online',
      ...times(RUNS, 'Resumed'),
      ...times(RUNS, 'Online'),
    ]);
  expect(fast.attempts().slice(1)).toEqual(times(2 * RUNS, 'HT-SHA-256-EXPR'));
  expect(older.attempts().slice(1)).toEqual(times(2 * RUNS, 'old SCRAM-SHA-1-PLUS'));

  handOver(row(`Resuming with FAST, to SCRAM, over ${name}`, resumed, 'ms', 0.6));
  handOver(row(`A new login with FAST and Bind 2, to SCRAM, over ${name}`, afresh, 'ms'));
});
