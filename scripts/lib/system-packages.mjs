/** Installs what is missing from the system with apt, and elsewhere says how. */
import { spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline/promises';
import { findProgram, ROOT } from './paths.mjs';

/** @typedef {import('./needs.mjs').Need} Need */

const APT_INSTALL = 'scripts/apt-install.sh';
const COMMANDS = {
  'apt-get': `sudo sh ${APT_INSTALL}`,
  dnf: 'sudo dnf install',
  pacman: 'sudo pacman -S --needed',
  brew: 'brew install',
};

const findInstaller = () => Object.keys(COMMANDS).find((name) => findProgram(name));
const names = (needs) => new Intl.ListFormat('en-GB').format(needs.map(({ name }) => name));
const packages = (needs, installer) =>
  needs.flatMap((need) => need.packages[installer]?.split(' ') ?? []);

/**
 * @param {Need[]} needs
 * @returns {Promise<Need[]>} Those that are still missing.
 */
export async function installSystemPackages(needs) {
  const missing = needs.filter((need) => !need.find());
  if (missing.length === 0 || findInstaller() !== 'apt-get') return missing;

  const list = packages(missing, 'apt-get');
  if (list.length === 0) return missing;
  const isRoot = process.getuid() === 0;
  const question = `Missing: ${names(missing)}.\nInstall ${list.join(', ')} with sudo apt-get?`;
  if (!isRoot && !(findProgram('sudo') && (await confirm(question)))) return missing;

  console.log(`Installing ${list.join(', ')} (no service is started)…`);
  const [command, ...args] = [...(isRoot ? [] : ['sudo']), 'sh', APT_INSTALL, ...list];
  spawnSync(command, args, { cwd: ROOT, stdio: 'inherit' });
  return missing.filter((need) => !need.find());
}

async function confirm(question) {
  if (!process.stdin.isTTY) return false;
  const lines = createInterface({ input: process.stdin, output: process.stdout, terminal: false });
  const ended = new Promise((resolve) => lines.on('close', () => resolve('n')));
  const answer = await Promise.race([lines.question(`${question} [Y/n] `), ended]);
  lines.close();
  return /^(y|yes|)$/i.test(answer.trim());
}

/**
 * Says what is missing, and names the one command that installs it.
 * @param {Need[]} missing
 */
export function explainMissing(missing) {
  const what = `Missing: ${names(missing)}.`;
  if (process.platform === 'win32') return `${what} On Windows, run this inside WSL.`;
  const installer = findInstaller();
  const unpackaged = missing.filter((need) => !need.packages[installer]);
  const list = packages(missing, installer);
  return [
    what,
    ...(unpackaged.length ? [`Install ${names(unpackaged)} by hand.`] : []),
    ...(list.length ? [`Run: ${COMMANDS[installer]} ${list.join(' ')}`] : []),
  ].join(' ');
}
