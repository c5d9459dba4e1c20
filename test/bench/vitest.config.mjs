import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/bench/**/*.measure.ts'],
    setupFiles: ['test/support/worker-file.ts'],
    fileParallelism: false,
    testTimeout: 900_000,
  },
});
