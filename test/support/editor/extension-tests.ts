/** Two ways to have a real extension host load the working tree and call a suite's `run()`. */
import { join } from 'node:path';
import {
  installCodeServer,
  startExtensionTestServer,
} from '../../../scripts/lib/editor/code-server.mjs';
import { editorEnvironment, profileArguments } from '../../../scripts/lib/editor/profile.mjs';
import { ROOT } from '../../../scripts/lib/paths.mjs';
import { LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { startBrowser } from './browser';

interface Run {
  suite: string;
  profile: string;
  /** For the extension host. */
  env: Record<string, string>;
}

const TIMEOUT = 300_000;

export async function runOnDesktop(executable: string, run: Run): Promise<void> {
  const options = {
    vscodeExecutablePath: executable,
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: run.suite,
    extensionTestsEnv: run.env,
    launchArgs: [...profileArguments(run.profile), '--use-inmemory-secretstorage'],
  };
  // runTests cannot be cancelled, but a process that calls it can be killed with its children.
  const script = `require('@vscode/test-electron').runTests(${JSON.stringify(options)})`;
  const child = startProcess(process.execPath, ['-e', script], {
    cwd: ROOT,
    env: editorEnvironment(),
  });
  const timer = setTimeout(child.kill, TIMEOUT);
  const status = await child.exited;
  clearTimeout(timer);
  if (status !== 0) throw new Error(`The editor ended with ${status}.\n${child.output()}`);
}

export async function runInCodeServer({ suite, profile, env }: Run): Promise<void> {
  await installCodeServer();
  const port = await reservePort();
  const server = await startExtensionTestServer({ profile, port, env });
  const browser = await startBrowser(join(profile, 'browser'));
  try {
    const log: string[] = [];
    let exit: { code: number } | undefined;
    await browser.exposeFunction('codeAutomationExit', (code: number) => (exit = { code }));
    await browser.exposeFunction('codeAutomationLog', (_: string, args: unknown[]) => {
      log.push(args.join(' ').split('\n    at ')[0]);
    });

    const remote = (path: string) => `vscode-remote://${LOOPBACK}:${port}${encodeURI(path)}`;
    const payload = JSON.stringify([
      ['extensionDevelopmentPath', remote(ROOT)],
      ['extensionTestsPath', remote(suite)],
    ]);
    const page = await browser.newPage();
    await page.goto(`http://${LOOPBACK}:${port}/?payload=${encodeURIComponent(payload)}`);

    const hasCrashed = () =>
      /Extension Host Process exited with code: (?!0,)/.test(server.output());
    await server.until(() => exit ?? hasCrashed(), 'the suite to end', TIMEOUT);
    if (exit?.code !== 0) throw new Error(`The suite did not finish.\n${log.join('\n')}`);
  } finally {
    await server.kill();
    await browser.close();
  }
}
