/** Implements `History` by running Git. It changes nothing in the repository, and reaches no remote. */
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LIMITS } from '../model/limits';
import { SIDES } from './patches/merge';
import type { History, Merged } from './workspace';

const HASH = /^[0-9a-f]{4,64}$/;
const TIMEOUT_MS = 15_000;
const MOST_RENAMES = 10;
const MOST_FILES = 50;
/** `merge-file` exits with the number of conflicts, and with more than this if it fails. */
const MOST_CONFLICTS = 127;
const RENAMES = ['--name-status', '-z', '--diff-filter=R', '--find-renames', '--no-ext-diff'];
/** A partial clone would otherwise fetch whatever hash a message names. */
const ENVIRONMENT = { GIT_NO_LAZY_FETCH: '1', GIT_OPTIONAL_LOCKS: '0', GIT_LITERAL_PATHSPECS: '1' };

interface Options {
  program: string;
  folder: string;
  /** Rejects for a binary file. */
  decode: (bytes: Uint8Array, path: string) => PromiseLike<string>;
}

function newName(renames: string | undefined, path: string): string | undefined {
  const fields = renames?.split('\0') ?? [];
  const at = fields.findIndex((field, index) => index % 3 === 1 && field === path);
  return at < 0 ? undefined : fields[at + 1];
}

export function gitHistory({ program, folder, decode }: Options): History {
  function run(...args: string[]): Promise<{ status: unknown; output: Buffer }> {
    const env = { ...process.env, ...ENVIRONMENT };
    const limits = { timeout: TIMEOUT_MS, maxBuffer: LIMITS.sourceFileBytes };
    const options = { cwd: folder, env, encoding: 'buffer', windowsHide: true, ...limits } as const;
    return new Promise((resolve) => {
      execFile(program, args, options, (error, output) =>
        resolve({ status: error ? error.code : 0, output }),
      );
    });
  }

  async function ask(...args: string[]): Promise<string | undefined> {
    const { status, output } = await run(...args);
    return status === 0 ? output.toString() : undefined;
  }

  /** One rename at a time, which also finds a file that has been rewritten since it was renamed. */
  async function renamedInSteps(path: string, since?: string): Promise<string | undefined> {
    let name = path;
    for (let step = 0, after = since; step < MOST_RENAMES; step++) {
      const range = after === undefined ? 'HEAD' : `${after}..HEAD`;
      const deleting = ['-1', '--format=%H', '--diff-filter=D', '--no-follow', range, '--', name];
      after = (await ask('log', '--no-show-signature', ...deleting))?.trim();
      const next = after && newName(await ask('diff', ...RENAMES, `${after}^`, after, '--'), name);
      if (!next) break;
      name = next;
    }
    return name === path ? undefined : name;
  }

  return {
    async read(hash, path, kind) {
      if (!HASH.test(hash)) return undefined;
      const name = kind === 'blob' ? hash : `${hash}^{commit}:${path}`;
      const { status, output } = await run('cat-file', 'blob', name);
      return status === 0 ? decode(output, path).then(undefined, () => undefined) : undefined;
    },

    async renamed(path, since) {
      if (since === undefined) return renamedInSteps(path);
      const renames = HASH.test(since) ? await ask('diff', ...RENAMES, since, '--') : undefined;
      if (renames === undefined) return undefined;
      return newName(renames, path) ?? renamedInSteps(path, since);
    },

    async filesWith(lines) {
      const options = ['-lzIF', '--no-color', '--untracked', '--all-match'];
      const patterns = lines.flatMap((line) => ['-e', line]);
      const found = await ask('grep', '--no-recurse-submodules', ...options, ...patterns);
      return found?.split('\0').slice(0, -1).slice(0, MOST_FILES) ?? [];
    },

    mergeRule: async (path) => (await ask('check-attr', '-z', 'merge', '--', path))?.split('\0')[2],

    async merge({ base, ours, theirs, isUnion }): Promise<Merged | undefined> {
      const scratch = await mkdtemp(join(tmpdir(), 'natter-merge-'));
      try {
        const files = [ours, base, theirs].map(
          (text, at) => [join(scratch, `${at}`), text] as const,
        );
        for (const [file, text] of files) await writeFile(file, text);
        const labels = [SIDES.ours, 'base', SIDES.theirs].flatMap((label) => ['-L', label]);
        const paths = files.map(([file]) => file);
        const { status, output } = await run(
          'merge-file',
          '-p',
          isUnion ? '--union' : '-q',
          ...labels,
          ...paths,
        );
        const hasMerged = typeof status === 'number' && status <= MOST_CONFLICTS;
        return hasMerged ? { text: output.toString(), conflicts: status } : undefined;
      } finally {
        await rm(scratch, { recursive: true, force: true });
      }
    },

    async isPushed(commit) {
      if (!HASH.test(commit)) return undefined;
      const unpushed = await ask('rev-list', '-1', commit, '--not', '--remotes', '--');
      return unpushed === undefined ? undefined : unpushed === '';
    },

    async convertsLineEnds(path) {
      const stored = await ask('hash-object', '--', path);
      return stored !== (await ask('hash-object', '--no-filters', '--', path));
    },
  };
}
