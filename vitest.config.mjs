import { defineConfig } from 'vitest/config';

/** The layers run one after the other, the quickest first. */
const LAYERS = [
  { name: 'unit', testTimeout: 30_000 },
  { name: 'server', testTimeout: 60_000, hookTimeout: 60_000 },
  // A browser, a workbench and an extension host keep two cores busy.
  { name: 'editor', testTimeout: 120_000, hookTimeout: 180_000, fileParallelism: false },
];

export default defineConfig({
  test: {
    projects: LAYERS.map((layer, groupOrder) => ({
      test: {
        include: [`test/${layer.name}/**/*.test.ts`],
        maxWorkers: '100%',
        sequence: { groupOrder },
        ...layer,
      },
    })),
  },
});
