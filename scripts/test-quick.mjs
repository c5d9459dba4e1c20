// `npm run test:quick [-- vitest's arguments]`: the unit tests, without the slowest. It needs no server.
import { availableParallelism } from 'node:os';
import { buildUnlessCurrent, installDependencies } from './lib/npm.mjs';
import { ROOT } from './lib/paths.mjs';
import { runVitest, summarise } from './lib/tally.mjs';

process.chdir(ROOT);
await installDependencies();
await buildUnlessCurrent();
process.env.NATTER_TEST_SKIP = 'slow';
// Each worker compiles everything again, and these tests seldom wait.
process.env.VITEST_MAX_WORKERS ??= String(availableParallelism() + 1);
const tally = await runVitest(['--project=unit', ...process.argv.slice(2)]);
const { text, ok } = summarise(tally, [], false);
process.stdout.write(`${text}\n`, () => process.exit(ok ? 0 : 1));
