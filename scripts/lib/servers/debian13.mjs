/** A Debian 13 tree under .cache/, whose programs run through chroot with nothing mounted. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CACHE, findProgram, ROOT } from '../paths.mjs';
import { run } from '../processes.mjs';

const TREE = join(CACHE, 'debian13');

const isMade = () => existsSync(join(TREE, 'ready'));

/** Why this machine, or this user, cannot make the tree or run its programs. */
export function whyNoTree() {
  if (process.platform !== 'linux') return "Debian 13's servers run on Linux only.";
  if (process.getuid() !== 0) return "Debian 13's servers run through chroot, which needs root.";
  if (!isMade() && !findProgram('apt-get')) return "Debian 13's servers are installed with apt.";
}

/** Makes the tree, unless it is there. Needs root and debootstrap. */
export async function makeTree() {
  if (isMade()) return;
  console.log('Installing Debian 13 and its servers into .cache/ (once, a few minutes)…');
  await run('sh', [join(ROOT, 'scripts/debian13.sh'), TREE]);
}

function tree() {
  if (isMade()) return realpathSync(TREE);
  throw new Error('There is no Debian 13 tree in .cache/. `npm run interop` makes it, as root.');
}

/** Where a program of the tree can have a folder. */
export const treeScratch = () => join(tree(), 'tmp');

/** The name that the tree's programs have for a file in it. */
export const inside = (path) => `/${relative(tree(), path)}`;

export const readInTree = (path) => readFileSync(join(tree(), path), 'utf8');

/**
 * The arguments of `startProcess` or `run` for a program of the tree.
 * @param {string} program
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 * @returns {Parameters<typeof run>}
 */
export function inTree(program, args, env) {
  return [
    findProgram('chroot', '/usr/sbin/chroot'),
    [tree(), program, ...args],
    { env: { PATH: '/usr/sbin:/usr/bin', HOME: '/tmp', LANG: 'C.UTF-8', ...env } },
  ];
}
