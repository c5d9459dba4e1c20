import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/compatibility/write-archive.ts'],
    setupFiles: ['test/support/worker-file.ts'],
    testTimeout: 120_000,
  },
});
