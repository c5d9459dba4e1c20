import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  findLauncher,
  obtainExecutable,
  openDesktop,
} from '../../../scripts/lib/editor/desktop.mjs';
import { signalProcess } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';

/** Like the real launcher, it detaches the editor and returns at once. */
const LAUNCHER = `#!${process.execPath}
const args = process.argv.slice(2);
const profile = args[0].replace('--user-data-dir=', '');
const call = { args, hook: process.env.VSCODE_IPC_HOOK_CLI };
require('fs').appendFileSync(profile + '/calls', JSON.stringify(call) + '\\n');
const editor = 'fs.writeFileSync(process.argv[1] + "/code.lock", "" + process.pid); setTimeout(() => {}, 30000)';
if (args.includes('--new-window')) {
  const options = { detached: true, stdio: 'ignore' };
  require('child_process').spawn(process.execPath, ['-e', editor, profile], options).unref();
}`;

describe.runIf(process.platform === 'linux')('the desktop editor', () => {
  let dir: string;

  function install(path: string): string {
    const file = join(dir, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, LAUNCHER, { mode: 0o755 });
    return file;
  }

  async function open() {
    const editor = await openDesktop({ launcher: install('code'), profile: dir, vsix: 'a b.vsix' });
    return { editor, pid: Number(readFileSync(join(dir, 'code.lock'), 'utf8')) };
  }

  beforeEach(() => {
    const scratch = makeScratch('desktop test');
    dir = scratch.dir;
    vi.stubEnv('DISPLAY', ':0').stubEnv('WAYLAND_DISPLAY', '').stubEnv('NATTER_CODE_SERVER', '');
    return scratch.remove;
  });
  afterEach(() => void vi.unstubAllEnvs());

  it('is used only where there is a display', async () => {
    const [launcher, executable] = [install('bin/code'), install('code')];
    vi.stubEnv('PATH', dirname(launcher));
    expect([findLauncher(), await obtainExecutable()]).toEqual([launcher, executable]);
    vi.stubEnv('DISPLAY', '');
    expect([findLauncher(), await obtainExecutable()]).toEqual([undefined, undefined]);
  });

  it('is not the `code` of a remote terminal', () => {
    vi.stubEnv('PATH', dirname(install('bin/remote-cli/code')));
    expect(findLauncher()).toBeUndefined();
  });

  it('gets the extension and a window on its own profile, and closes on stop()', async () => {
    vi.stubEnv('VSCODE_IPC_HOOK_CLI', join(dir, 'another-editor.sock'));
    const { editor, pid } = await open();
    expect(signalProcess(pid, 0)).toBe(true);
    await editor.stop();
    expect(signalProcess(pid, 0)).toBe(false);

    const common = [`--user-data-dir=${dir}`, `--extensions-dir=${dir}/extensions`];
    if (process.getuid?.() === 0) common.push('--no-sandbox');
    const calls = readFileSync(join(dir, 'calls'), 'utf8').trim().split('\n');
    expect(calls.map((line) => JSON.parse(line))).toEqual([
      { args: [...common, '--install-extension', 'a b.vsix'] },
      { args: [...common, '--new-window'] },
    ]);
  });

  it('is seen to end when the user closes it, and not before', async () => {
    const { editor, pid } = await open();
    expect(await Promise.race([editor.exited, 'open'])).toBe('open');
    process.kill(pid);
    await editor.exited;
  });
});
