import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/faults/*.test.ts', 'test/unit/archive/repair/flipped-bits.test.ts'],
    setupFiles: ['test/support/worker-file.ts'],
    // Each step of a run has a limit of its own, which explains itself.
    testTimeout: 3_600_000,
    maxWorkers: 3,
  },
});
