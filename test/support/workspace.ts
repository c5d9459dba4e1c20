/** `src/code`'s `Workspace` on real folders and real Git, for what needs no editor. */
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gitHistory } from '../../src/code/git-history';

export function git(folder, ...args) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@localhost'];
  const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  return execFileSync('git', [...identity, ...args], {
    cwd: folder,
    env,
    stdio: 'pipe',
    maxBuffer: Infinity,
  }).toString();
}

export function writeFiles(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

export function makeRepository(folder, files, remote = undefined) {
  git(writeFiles(folder, files), 'init', '-q');
  git(folder, 'add', '.');
  git(folder, 'commit', '-qm', 'Start');
  if (remote) git(folder, 'remote', 'add', 'origin', remote);
  return folder;
}

export const placeOf = (path) => `file://${path}`;
const pathOf = (place) => place.slice('file://'.length);
const decoded = (text) => text.replace(/^\ufeff/, '');

/** `touched` has every path that was looked at or read. In a remote window Git answers, but cannot be run in the repository. */
export function workspaceOn(folders, { hasGit = true, isRemote = false, program = 'git' } = {}) {
  const touched = [];
  const isRoot = (folder) => hasGit && existsSync(join(folder, '.git'));
  return {
    touched,
    folders: () => folders.map(placeOf),
    repositories: async () => folders.filter(isRoot).map(placeOf),
    async git(place) {
      const root = pathOf(place);
      if (!isRoot(root)) return undefined;
      const remotes = git(root, 'remote').split('\n').filter(Boolean);
      return {
        commit: git(root, 'rev-parse', 'HEAD').trim(),
        isAhead: git(
          root,
          'branch',
          '--points-at=HEAD',
          '--format=%(upstream:trackshort)',
        ).includes('>'),
        remotes: remotes.map((name) => git(root, 'remote', 'get-url', name).trim()),
        changes: [],
      };
    },
    async history(place) {
      const folder = pathOf(place);
      const decode = async (bytes) => decoded(bytes.toString());
      if (isRemote || !isRoot(folder)) return undefined;
      return gitHistory({ program: 'git', folder, decode });
    },
    gitProgram: async () => program,
    filesIn: async (place) =>
      (existsSync(pathOf(place)) ? readdirSync(pathOf(place), { withFileTypes: true }) : [])
        .filter((entry) => entry.isFile())
        .map(({ name }) => `${place}/${name}`),
    async kindOf(place) {
      touched.push(pathOf(place));
      try {
        const stat = lstatSync(pathOf(place));
        return stat.isSymbolicLink() ? 'link' : stat.isFile() ? 'file' : 'folder';
      } catch {
        return undefined;
      }
    },
    async read(place) {
      touched.push(pathOf(place));
      return decoded(readFileSync(pathOf(place), 'utf8'));
    },
    containing: async (text) =>
      folders.flatMap((folder) =>
        readdirSync(folder, { recursive: true })
          .filter((path) => path.toLowerCase().includes(text) && !path.startsWith('.git'))
          .map((path) => join(folder, path))
          .filter((path) => lstatSync(path).isFile())
          .map(placeOf),
      ),
    async readCommitted(place, commit) {
      const root = folders.find((folder) => pathOf(place).startsWith(folder));
      try {
        if (!isRoot(root)) return undefined;
        return decoded(git(root, 'show', `${commit}:${pathOf(place).slice(root.length + 1)}`));
      } catch {
        return undefined;
      }
    },
    named: async (names) =>
      folders.flatMap((folder) =>
        readdirSync(folder, { recursive: true })
          .filter((path) => names.includes(basename(path)))
          .map((path) => placeOf(join(folder, path))),
      ),
  };
}

export const RETRY = `import { sleep } from './sleep';

export async function retry(work, times) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (attempt === times) throw error;
      await sleep(100 * attempt);
    }
  }
}
`;
