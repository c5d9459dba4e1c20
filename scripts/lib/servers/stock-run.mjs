/** What `npm run interop` and `npm run faults` have in common: the set-up, the run and its last line. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { NEEDS } from '../needs.mjs';
import { buildUnlessCurrent, installDependencies } from '../npm.mjs';
import { CACHE, ROOT } from '../paths.mjs';
import { startProcess } from '../processes.mjs';
import { explainMissing, installSystemPackages } from '../system-packages.mjs';
import { runVitest, summarise } from '../tally.mjs';
import { makeTree, whyNoTree } from './debian13.mjs';

const HOUR = 3_600_000;

/** Runs that start together set up one after the other. The lock ends with this process. */
async function inTurn(work) {
  mkdirSync(CACHE, { recursive: true });
  const lock = startProcess('flock', [join(CACHE, 'set-up.lock'), '-c', 'echo held; cat']);
  try {
    await lock.until(() => lock.output().includes('held'), "another run's set-up", HOUR);
    await work();
  } finally {
    await lock.kill();
  }
}

/**
 * Runs a folder of tests with this process's arguments, and ends the process.
 * @param {string} folder Has a vitest.config.mjs.
 * @param {import('../needs.mjs').Need[]} [needs] Besides the servers and slixmpp.
 * @param {() => Promise<void>} [prepare] The rest of the set-up.
 */
export async function runOnStockServers(folder, needs = [], prepare) {
  process.chdir(ROOT);
  let tally = { passed: 0, failed: ['The set-up'], skipped: [] };
  try {
    if (whyNoTree()) throw new Error(whyNoTree());
    await inTurn(async () => {
      const missing = await installSystemPackages([NEEDS.debootstrap, NEEDS.slixmpp, ...needs]);
      if (missing.length) throw new Error(explainMissing(missing));
      await installDependencies();
      await buildUnlessCurrent();
      await makeTree();
      await prepare?.();
    });
    tally = await runVitest(['-c', `${folder}/vitest.config.mjs`, ...process.argv.slice(2)]);
  } catch (error) {
    console.error(error.message);
  }
  const { text, ok } = summarise(tally, [], process.env.CI === 'true');
  process.stdout.write(`${text}\n`, () => process.exit(ok ? 0 : 1));
}
