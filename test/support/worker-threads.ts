/** Set-up for `npm test` alone: the benchmarks, the fault run and the stock servers use Node's own threads. */
import { vi } from 'vitest';

vi.mock('node:worker_threads', async (original) => ({
  ...(await original()),
  Worker: (await import('./storage/reused-threads')).Worker,
}));
