import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/screenshots/*.test.ts'],
    setupFiles: ['test/support/worker-file.ts'],
    testTimeout: 300_000,
  },
});
