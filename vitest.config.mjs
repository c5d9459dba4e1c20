import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** A module that is mocked would stay so for the next file, so these files get a process each. */
const MOCKING = readdirSync('test/unit', { recursive: true })
  .map((name) => `test/unit/${name.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && readFileSync(file, 'utf8').includes('vi.mock('));

/** The server tests mostly wait for rate limits, so many more run than there are cores. */
const SERVER = { sequence: { groupOrder: 0 }, maxWorkers: 11 };
/** With fewer the cores idle while journeys wait, and each further worker compiles everything again. */
const LOCAL = { sequence: { groupOrder: 1 }, maxWorkers: 3 };

const LAYERS = [
  { ...SERVER, name: 'server', include: ['test/server/**/*.test.ts'] },
  { ...LOCAL, name: 'editor', include: ['test/editor/**/*.test.ts'], hookTimeout: 180_000 },
  { ...LOCAL, name: 'unit', include: ['test/unit/**/*.test.ts'], exclude: MOCKING },
  { ...LOCAL, name: 'unit-mocking', include: MOCKING, isolate: true },
];

/** These take longest, so they start first in their layer, in this order. The rest go by size. */
const LONGEST = [
  /server\/(encryption|backup|faults|rooms|history)/,
  /server\/(library|storage\/disk|messages\/(chat|references)|people\/people|trace-and-idle)/,
  /server\/(messages|search|files|harness|sign-in\/prosody|windows)/,
  /editor\/(code|messages|panel|scripting)/,
  /unit\/(account\/(backup|rooms)|archive\/(repair|storage)|connection\/staying|omemo)/,
];

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const rank = ({ moduleId }) => [...LONGEST, /./].findIndex((pattern) => pattern.test(moduleId));
    return sorted.sort((a, b) => a.project.name.localeCompare(b.project.name) || rank(a) - rank(b));
  }
}

/**
 * `npm test` names the parts that cannot run on this machine, and reports them as skipped.
 * `npm run test:quick` leaves out `slow`: tests that fuzz, move megabytes, compile or wait for timers.
 */
const PARTS = {
  server: 'test/server/**',
  encryption: 'test/{server,editor}/{encryption,backup}/**',
  notifications: ['test/server/notifications/system.test.ts', 'test/editor/panel/home.test.ts'],
  suite: 'test/editor/suite.test.ts',
  journeys: 'test/editor/**/!(suite).test.ts',
  slow: [
    'test/unit/archive/{repair,storage}/**',
    'test/unit/account/{backup,rooms,server}/**',
    'test/unit/scripts/**',
    'test/unit/**/{any-order,any-text,clearing,compatibility,download-file,guard-types,limits}.test.ts',
    'test/unit/{connection/staying-connected,omemo/sessions}.test.ts',
  ],
};
const skipped = process.env.NATTER_TEST_SKIP?.split(',') ?? [];

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: LAYERS.map(({ exclude = [], ...layer }) => ({
      test: {
        exclude: [...exclude, ...skipped.flatMap((part) => PARTS[part] ?? [])],
        setupFiles: ['test/support/worker-file.ts', 'test/support/speed-ups.ts'],
        // A timeout only ends a hang.
        testTimeout: 120_000,
        hookTimeout: 60_000,
        // The default, one second, would time the machine.
        expect: { poll: { timeout: 10_000 } },
        // A worker keeps its modules, servers and compiled code from one file to the next.
        isolate: false,
        ...layer,
      },
    })),
  },
});
