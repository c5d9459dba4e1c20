import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { git, workspaceOn } from '../../support/workspace';

/** What the receiver has: Git in the repository, only what a remote window has of it, or not the sender's commit. */
export const MODES = {
  git: { label: 'with Git', options: {} },
  remote: { label: 'in a remote window', options: { isRemote: true } },
  text: { label: 'by text alone', options: { hasGit: false } },
};

/** A clone to work in, with its first-parent history from the newest commit back. */
export function checkoutOf(repository, scratch) {
  const root = join(scratch, basename(repository));
  git(scratch, 'clone', '-q', '--shared', repository, root);
  const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  const run = (args, input?) =>
    spawnSync('git', args, { cwd: root, env, input, maxBuffer: 2 ** 28 });
  const ask = (...args) => run(args).stdout.toString();
  let seed = Number(process.env.NATTER_BENCH_SEED ?? 1);
  return {
    root,
    run,
    ask,
    commits: ask('rev-list', '--first-parent', 'HEAD').trim().split('\n'),
    workspaceIn: (mode) => workspaceOn([root], MODES[mode].options),
    /** A seeded whole number from `least` to `most`. */
    between(least, most) {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      return least + Math.floor((seed / 2 ** 32) * (most - least + 1));
    },
    goTo(commit) {
      run(['reset', '-q', '--hard', commit]);
      run(['clean', '-qfdx']);
    },
  };
}
