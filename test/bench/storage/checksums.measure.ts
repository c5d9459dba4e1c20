import { expect, it } from 'vitest';
import { tempFolder } from '../../support/folders';
import { handOver, row } from '../figures.mjs';
import { benchServer, probe, userWith } from '../server/servers';
import { buildTimed } from './timed-checksums.mjs';

it('measures the share of checksums in a first sync', async () => {
  const server = await benchServer({ archivePageSize: 250 });
  const user = await userWith(server, 'ana', 100_000);
  const sync = probe('sync', server, { ...user, timedBuild: await buildTimed(tempFolder()) });
  const pairs = [];
  for (let run = 0; run < 3; run++) {
    const { checksumMs, cpuMs } = await sync();
    expect(checksumMs).toBeGreaterThan(0);
    pairs.push([checksumMs, cpuMs]);
  }
  handOver(row('Checksums in a first sync of 100,000, to its CPU time', pairs, 'ms', 0.05));
});
