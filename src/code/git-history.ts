/** Implements `History` by running Git. It changes nothing in the repository, and reaches no remote. */
import { runGit } from './run-git';
import type { History } from './workspace';

const HASH = /^[0-9a-f]{4,64}$/;

const MOST_RENAMES = 10;
const MOST_FILES = 50;
/** A command line is short on Windows. */
const LONGEST_PATTERN = 200;

const RENAMES = ['--name-status', '-z', '--diff-filter=R', '--find-renames', '--no-ext-diff'];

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
  const run = (...args: string[]): ReturnType<typeof runGit> => runGit(program, folder, args);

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
    has: async (commit) =>
      HASH.test(commit) && (await ask('cat-file', '-e', `${commit}^{commit}`)) !== undefined,
    sharedWith: async (commit) =>
      HASH.test(commit) ? (await ask('merge-base', commit, 'HEAD'))?.trim() : undefined,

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
      const patterns = lines.flatMap((line) => [
        '-e',
        line.slice(0, LONGEST_PATTERN).replace(/\0.*|\p{Surrogate}$/u, ''),
      ]);
      const found = await ask('grep', '--no-recurse-submodules', ...options, ...patterns);
      return found?.split('\0').slice(0, -1).slice(0, MOST_FILES) ?? [];
    },

    mergeRule: async (path) => (await ask('check-attr', '-z', 'merge', '--', path))?.split('\0')[2],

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
