// `npm test [-- vitest's arguments]`: sets everything up, then runs every layer of tests.
import { installCodeServer, isCodeServerInstalled } from './lib/editor/code-server.mjs';
import { obtainExecutable } from './lib/editor/desktop.mjs';
import { NEEDS } from './lib/needs.mjs';
import { installDependencies, packageExtension } from './lib/npm.mjs';
import { ROOT } from './lib/paths.mjs';
import { explainMissing, installSystemPackages } from './lib/system-packages.mjs';
import { runVitest, summarise } from './lib/tally.mjs';

/** @returns The parts that cannot run here. vitest.config.mjs knows them by their keys. */
async function setUp() {
  const server = [NEEDS.prosody, NEEDS.prosodyModules, NEEDS.luaSqlite, NEEDS.slixmpp];
  const browser = [NEEDS.chromium, ...(isCodeServerInstalled() ? [] : [NEEDS.compiler])];
  const missing = await installSystemPackages([
    ...server,
    NEEDS.ejabberd,
    NEEDS.git,
    NEEDS.omemo,
    NEEDS.notificationService,
    ...browser,
  ]);
  await installDependencies();
  await packageExtension();

  const hasDesktop = !server.some((need) => missing.includes(need)) && (await obtainExecutable());
  const parts = [
    { key: 'server', name: 'the protocol tests', needs: server },
    { key: 'ejabberd', name: 'the protocol tests on ejabberd', needs: [NEEDS.ejabberd] },
    {
      key: 'encryption',
      name: 'the tests of encryption against other clients',
      needs: [NEEDS.omemo],
    },
    {
      key: 'notifications',
      name: "the tests of the system's notifications",
      needs: [NEEDS.notificationService],
    },
    { key: 'suite', name: 'the editor suite', needs: hasDesktop ? [] : [...server, ...browser] },
    { key: 'journeys', name: 'the journeys', needs: [...server, ...browser] },
  ];
  const skipped = parts.flatMap(({ key, name, needs }) => {
    const lacks = needs.filter((need) => missing.includes(need));
    return lacks.length ? [{ key, reason: `${name}. ${explainMissing(lacks)}` }] : [];
  });
  if (!skipped.some(({ key }) => key === 'journeys')) await installCodeServer();
  return skipped;
}

process.chdir(ROOT);
let skipped = [];
let tally = { passed: 0, failed: ['The set-up'], skipped: [] };
try {
  skipped = await setUp();
  process.env.NATTER_TEST_SKIP = skipped.map(({ key }) => key).join();
  tally = await runVitest(process.argv.slice(2));
} catch (error) {
  console.error(error.message);
}
const reasons = skipped.map(({ reason }) => reason);
const { text, ok } = summarise(tally, reasons, process.env.CI === 'true');
process.stdout.write(`${text}\n`, () => process.exit(ok ? 0 : 1));
