/** What `npm test` does once instead of many times. The benchmarks, the fault run and the stock servers do without. */
import { vi } from 'vitest';

// Shared servers and editors would keep a worker alive after vitest itself has been killed.
if (process.listenerCount('disconnect') === 0) process.once('disconnect', () => process.exit());

vi.mock('node:worker_threads', async (original) => ({
  ...(await original()),
  Worker: (await import('./storage/reused-threads')).Worker,
}));

vi.mock('node:crypto', async (original) => ({
  ...(await original()),
  scrypt: (await import('./storage/remembered-keys')).scrypt,
}));
