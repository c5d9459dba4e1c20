/** The desktop editor, on a throwaway profile. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runOnExit } from '../run-on-exit.mjs';
import { CACHE, findProgram } from '../paths.mjs';
import { run, signalProcess } from '../processes.mjs';
import { until } from '../until.mjs';
import { editorEnvironment, profileArguments } from './profile.mjs';

const MAC_LAUNCHER = '/Applications/Visual Studio Code.app/Contents/Resources/app/bin/code';

function mayUseDesktop() {
  const { DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION, NATTER_CODE_SERVER } = process.env;
  if (NATTER_CODE_SERVER) return false;
  return process.platform === 'linux' ? Boolean(DISPLAY || WAYLAND_DISPLAY) : !SSH_CONNECTION;
}

/** The `code` command, where there is a display for it. */
export function findLauncher() {
  const launcher = mayUseDesktop() && findProgram('code', MAC_LAUNCHER);
  // Under Remote SSH and WSL, `code` drives an editor on another system, which cannot see our files.
  return launcher && !/\/remote-cli\/|^\/mnt\/[a-z]\//.test(launcher) ? launcher : undefined;
}

/** The editor's own executable, which @vscode/test-electron needs: installed, else downloaded. */
export async function obtainExecutable() {
  if (!mayUseDesktop()) return undefined;
  const launcher = findLauncher();
  const besideLauncher = ['../code', '../../../MacOS/Code', '../../../MacOS/Electron'];
  const installed =
    launcher &&
    findProgram(...besideLauncher.map((path) => join(dirname(realpathSync(launcher)), path)));
  if (installed) return installed;

  const { downloadAndUnzipVSCode } = await import('@vscode/test-electron');
  return downloadAndUnzipVSCode({ cachePath: join(CACHE, 'vscode') }).catch((error) => {
    console.log(`The desktop editor could not be downloaded: ${error.message ?? error}`);
    return undefined;
  });
}

/**
 * Installs the extension and opens a window.
 *
 * The launcher detaches the editor and returns at once. `--wait` would end at "Reload Window" and
 * give no way to close the editor, so it is followed by the process id that it writes to its profile.
 * @param {{ launcher: string, profile: string, vsix: string }} options
 */
export async function openDesktop({ launcher, profile, vsix }) {
  // Electron refuses to start its sandbox as root.
  const common = [
    ...profileArguments(profile),
    ...(process.getuid() === 0 ? ['--no-sandbox'] : []),
  ];
  const code = (...args) => run(launcher, [...common, ...args], { env: editorEnvironment() });
  await code('--install-extension', vsix);
  await code('--new-window');

  const lock = join(profile, 'code.lock');
  const readPid = () => existsSync(lock) && Number(readFileSync(lock, 'utf8'));
  const pid = await until(readPid, 'VS Code to open. Try `npm start -- --browser`.');
  // In a sandbox with its own process ids, that number would be some other program's here.
  const command = await run('ps', ['-ww', '-o', 'args=', '-p', String(pid)]).catch(() => '');
  if (!command.includes(profile)) throw new Error(`VS Code is not running as process ${pid}.`);

  const revoke = runOnExit('kill "$1"', pid);
  let running = true;
  const exited = (async () => {
    while (signalProcess(pid, 0)) await sleep(100);
    running = false;
    revoke();
  })();

  return {
    exited,
    async stop() {
      if (running) signalProcess(pid, 'SIGTERM');
      // A prompt about unsaved files would keep it open.
      const timer = setTimeout(() => signalProcess(pid, 'SIGKILL'), 5000);
      await exited;
      clearTimeout(timer);
    },
  };
}
