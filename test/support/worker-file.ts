/** A worker thread cannot run TypeScript, so source under test starts the built one. */
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';

vi.mock('../../src/archive/worker-file', () => ({
  WORKER_FILE: fileURLToPath(new URL('../../dist/archive-worker.js', import.meta.url)),
}));
