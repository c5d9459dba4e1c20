/** run.mjs gives this a network of its own, since Dino connects only to port 5222. */
import { it } from 'vitest';
import { run } from '../../../scripts/lib/processes.mjs';
import { compare, handOver, row } from '../figures.mjs';
import { benchServer, PASSWORD, probe, userWith } from '../server/servers';

const COUNT = 10_000;
const FIGURES = [
  { what: 'time', read: (one) => one.sinceStart, unit: 'ms', target: 1 },
  { what: 'CPU', read: (one) => one.cpuMs, unit: 'ms', target: 1 },
  { what: 'peak memory', read: (one) => (one.peakKiB * 1024) / 1e6, unit: 'MB' },
  { what: 'size on disk', read: (one) => one.bytes / 1e6, unit: 'MB' },
];

it.each(['Gajim', 'Dino'])('measures a first sync beside %s', async (client) => {
  const server = await benchServer({ port: 5222 });
  const user = await userWith(server, 'ana', COUNT);
  const args = [client.toLowerCase(), server.caFile, 'ana', PASSWORD, String(COUNT)];
  const other = async () => {
    // Whatever the client's tools warn of comes before the figures.
    const output = await run('bash', ['test/bench/other-clients/desktop-client.sh', ...args]);
    return JSON.parse(output.slice(output.lastIndexOf('{"sinceStart"')).split('\n')[0]);
  };
  const runs = await compare(3, probe('sync', server, user), other);
  for (const { what, read, unit, target } of FIGURES) {
    const pairs = runs.map((pair) => pair.map(read));
    handOver(row(`First sync of 10,000, to ${client}: ${what}`, pairs, unit, target));
  }
});
