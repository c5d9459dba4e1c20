import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/screenshots/*.test.ts'], testTimeout: 300_000 },
});
