/** What it takes to explain a fault run that failed. */
import { appendFileSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { CACHE } from '../../../scripts/lib/paths.mjs';
import { tempFolder } from '../folders';

const last = (count, lines) =>
  lines
    .slice(-count)
    .map((line) => line.slice(0, 300))
    .join('\n');

export function faultReport(server, seed) {
  const traceFile = join(tempFolder(), 'trace.log');
  return {
    /** The faults, the client's log and its stanzas, in the order in which they happened. */
    traceFile,
    note: (line) => appendFileSync(traceFile, `${new Date().toISOString()} fault ${line}\n`),

    /** Prints the end of each log, and keeps them whole. */
    publish(error, peers) {
      const folder = join(CACHE, 'failures', `faults-${server.name}-seed-${seed}-${process.pid}`);
      mkdirSync(folder, { recursive: true });
      // A matcher's error has all that was expected, and all that was found.
      const failure = inspect(error, { depth: 4, maxArrayLength: null, maxStringLength: null });
      writeFileSync(join(folder, 'failure.log'), failure);
      copyFileSync(traceFile, join(folder, 'trace.log'));
      writeFileSync(join(folder, 'server.log'), server.log());
      writeFileSync(join(folder, 'peer.log'), peers.flatMap(({ stanzas }) => stanzas).join('\n'));

      const trace = readFileSync(traceFile, 'utf8').split('\n');
      const only = (kinds) => trace.filter((line) => kinds.includes(line.split(' ')[1]));
      console.error(
        [
          `The run has failed: ${error.message}`,
          `The faults and the client's log:\n${last(60, only(['fault', 'log', 'stderr']))}`,
          `The client's stanzas:\n${last(15, only(['stanza']))}`,
          `${server.name}'s log:\n${last(40, server.log().split('\n'))}`,
          `Seed ${seed}. The whole logs, and what the other side received, are in ${folder}`,
        ].join('\n\n'),
      );
    },
  };
}
