import { it } from 'vitest';
import { compare, handOver, row } from '../figures.mjs';
import { benchServer, probe, userWith } from './servers';

// Prosody gives pages of 50 unless it is told otherwise. With larger ones less of the time is its own.
it.each([50, 250])('measures a first sync in pages of %i', async (archivePageSize) => {
  const server = await benchServer({ archivePageSize });
  const user = await userWith(server, 'ana', 100_000);
  const sync = async () => (await probe('sync', server, user)()).ms;
  const times = await compare(3, sync, probe('bareSync', server, user));
  const figure = `First sync of 100,000 in pages of ${archivePageSize}, to the bare client`;
  handOver(row(figure, times, 'ms', 1.25));
});
