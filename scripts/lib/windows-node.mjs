/** Node for Windows, from conda-forge, under Wine. Drive Z: is this machine's root. */
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NEEDS } from './needs.mjs';
import { CACHE } from './paths.mjs';
import { run, startProcess } from './processes.mjs';

/** Node 24 crashes under Wine 8. */
export const WINDOWS_NODE_VERSION = '22.22.2';
const FOLDER = join(CACHE, `windows-node-${WINDOWS_NODE_VERSION}`);
const READY = join(FOLDER, 'ready');

const wineServer = () => NEEDS.wine.find().replace(/wine64$/, 'wineserver64');

const environment = () => ({
  PATH: process.env.PATH,
  HOME: FOLDER,
  WINEPREFIX: join(FOLDER, 'prefix'),
  WINESERVER: wineServer(),
  WINEDEBUG: '-all',
  // Wine would offer to download Mono and Gecko, and add itself to the desktop's menus.
  WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  LC_ALL: 'C.UTF-8',
});

export const isWindowsNodeInstalled = () => existsSync(READY);

export async function installWindowsNode() {
  if (isWindowsNodeInstalled()) return;
  console.log('Installing Node for Windows into .cache/ (once, about a minute)…');
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(join(FOLDER, 'prefix'), { recursive: true });
  await run(NEEDS.micromamba.find(), [
    ...['create', '--quiet', '--yes', '--prefix', join(FOLDER, 'node'), '--platform', 'win-64'],
    ...['--no-deps', '--channel', 'conda-forge', `nodejs=${WINDOWS_NODE_VERSION}`],
  ]);
  const options = { env: environment() };
  await run(NEEDS.wine.find(), ['wineboot', '--init'], options);
  // Node refuses Wine 8's default, Windows 7.
  await run(NEEDS.wine.find(), ['winecfg', '-v', 'win10'], options);
  // Wine's server saves the settings as it ends, a moment after its last program.
  await run(wineServer(), ['--wait'], options);
  writeFileSync(READY, '');
}

/** The name that Windows has for a file of this machine. */
export const onWindows = (path) => `Z:${path.replaceAll('/', '\\')}`;

/**
 * @param {string[]} args
 * @param {string} outputFile Under Wine, Node cannot write to a pipe.
 */
export function startWindowsNode(args, outputFile) {
  if (!isWindowsNodeInstalled()) {
    throw new Error('There is no Node for Windows in .cache/. `npm run interop` installs it.');
  }
  const command = [NEEDS.wine.find(), join(FOLDER, 'node/node.exe'), ...args];
  return startProcess('sh', ['-c', 'exec "$@" </dev/null >>"$0" 2>&1', outputFile, ...command], {
    env: environment(),
  });
}
