// `npm run test:quick [-- vitest's arguments]`: the unit tests, without the slowest. It needs no server.
import { buildUnlessCurrent, installDependencies } from './lib/npm.mjs';
import { ROOT } from './lib/paths.mjs';
import { runVitest, summarise } from './lib/tally.mjs';

process.chdir(ROOT);
await installDependencies();
await buildUnlessCurrent();
process.env.NATTER_TEST_SKIP = 'slow';
const tally = await runVitest(['--project=unit', ...process.argv.slice(2)]);
const { text, ok } = summarise(tally, [], false);
process.stdout.write(`${text}\n`, () => process.exit(ok ? 0 : 1));
