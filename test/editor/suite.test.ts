/** Runs suite/index.ts in a real extension host, and reports each of its cases as a test. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { obtainExecutable } from '../../scripts/lib/editor/desktop.mjs';
import { writeSettings } from '../../scripts/lib/editor/profile.mjs';
import { CACHE, ROOT } from '../../scripts/lib/paths.mjs';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { startPeer } from '../support/clients/peer';
import type { Outcomes } from '../support/editor/cases';
import { runInCodeServer, runOnDesktop } from '../support/editor/extension-tests';
import { settingsFor, startProsody } from '../support/servers/servers';

const ECHO = `xmpp.add_event_handler('message', lambda m: m.reply('echo: ' + m['body']).send())`;

async function runSuite(executable: string | undefined) {
  // Only a file inside the extension's folder gets the extension's own `vscode` module.
  const suite = join(CACHE, 'suite.js');
  await build({
    entryPoints: [join(ROOT, 'test/editor/suite/index.ts')],
    outfile: suite,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });

  const server = await startProsody();
  await server.register('ana', 'password');
  const ben = await startPeer(server, 'ben', 'password');
  await ben.run(ECHO);
  const { dir: profile, remove } = makeScratch('suite');
  writeSettings(profile, settingsFor(server));

  const report = join(profile, 'report.json');
  const env = {
    NATTER_TEST_JID: 'ana@localhost',
    NATTER_TEST_PASSWORD: 'password',
    NATTER_TEST_PEER: ben.jid,
    NATTER_TEST_REPORT: report,
  };
  const run = { suite, profile, env };
  const running = executable ? runOnDesktop(executable, run) : runInCodeServer(run);
  const crash = await running.catch((error: Error) => error);
  const outcomes: Outcomes = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};

  await ben.close();
  await server.dispose();
  await remove();
  return { crash, cases: Object.entries(outcomes) };
}

// Tests are declared while a file loads, and only running the suite tells their names.
const executable = await obtainExecutable();
const { crash, cases } = await runSuite(executable);

describe(`the extension in ${executable ? 'the desktop editor' : 'code-server'}`, () => {
  it('runs a suite of at least one case to its end', () => {
    if (crash) throw crash;
    expect(cases.length).toBeGreaterThan(0);
  });

  for (const [name, failure] of cases) {
    it(name, () => {
      if (failure !== null) throw new Error(failure);
    });
  }
});
