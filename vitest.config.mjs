import { defineConfig } from 'vitest/config';

/** The layers run one after the other, the quickest first. */
const LAYERS = [
  // A timeout only ends a hang. Some unit tests sync thousands of files, on whatever disk there is.
  { name: 'unit', testTimeout: 90_000 },
  { name: 'server', testTimeout: 60_000, hookTimeout: 60_000 },
  // A browser, a workbench and an extension host keep two cores busy.
  { name: 'editor', testTimeout: 120_000, hookTimeout: 180_000, fileParallelism: false },
];

/** `npm test` names the parts that cannot run on this machine, and reports them as skipped. */
const PARTS = {
  server: 'test/server/**',
  encryption: 'test/{server,editor}/encryption/**',
  suite: 'test/editor/suite.test.ts',
  journeys: 'test/editor/**/!(suite).test.ts',
};
const skipped = process.env.NATTER_TEST_SKIP?.split(',') ?? [];

export default defineConfig({
  test: {
    projects: LAYERS.map((layer, groupOrder) => ({
      test: {
        include: [`test/${layer.name}/**/*.test.ts`],
        exclude: skipped.flatMap((part) => PARTS[part] ?? []),
        setupFiles: ['test/support/worker-file.ts'],
        // The default, one second, would time the machine.
        expect: { poll: { timeout: 10_000 } },
        maxWorkers: '100%',
        sequence: { groupOrder },
        ...layer,
      },
    })),
  },
});
