import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runGit } from '../run-git';
import { SIDES, type Merged, type Sides } from './merge';

/** `merge-file` exits with the number of conflicts, and with more than this if it fails. */
const MOST_CONFLICTS = 127;

/** Git's own three-way merge, which needs no repository. Resolves with nothing if the program fails. */
export async function mergeWithGit(program: string, sides: Sides): Promise<Merged | undefined> {
  const scratch = await mkdtemp(join(tmpdir(), 'natter-merge-'));
  try {
    const files = ['ours', 'base', 'theirs'] as const;
    for (const name of files) await writeFile(join(scratch, name), sides[name]);
    const labels = [SIDES.ours, 'base', SIDES.theirs].flatMap((label) => ['-L', label]);
    const options = ['-p', sides.isUnion ? '--union' : '-q', ...labels];
    const { status, output } = await runGit(program, scratch, ['merge-file', ...options, ...files]);
    const hasMerged =
      typeof status === 'number' && status <= MOST_CONFLICTS && (status === 0 || output.length > 0);
    return hasMerged ? { text: output.toString(), conflicts: status } : undefined;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
