import { onTestFinished } from 'vitest';
import { runFaults } from '../support/faults/run';
import { stockArchive } from '../support/servers/stock-archive';

const ROUNDS = Number(process.env.NATTER_ROUNDS ?? 3);

/** The fault run on a stock server, with the deadlines and the pauses that a user has. */
export async function longRun(start) {
  if (!Number.isInteger(ROUNDS) || ROUNDS < 1) {
    throw new Error(`NATTER_ROUNDS must be 1 or more, not "${process.env.NATTER_ROUNDS}".`);
  }
  const server = await start();
  onTestFinished(() => server.dispose());
  const counts = await runFaults(server, {
    size: { rounds: ROUNDS, repeats: 2, eachWay: 25, inRoom: 8 },
    archived: (jid) => stockArchive(server, jid),
    // A deadline, the longest pause between attempts, and a backlog sent at 3 kB/s.
    patienceMs: 180_000,
  });
  console.log(server.name, counts);
}
