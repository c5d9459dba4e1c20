/** From the paths in a stack trace or a sentence to the workspace's files. */
import { existing } from './confine';
import { nameOf, pathFrom, rootsOf, type Place, type Workspace } from './workspace';

/** What is below one of these is a library's file, whatever the workspace has by that name. */
const LIBRARIES = /^(node_modules|site-packages|dist-packages|vendor|\.git)$/;
const SYSTEM =
  /^\/(usr\/(local\/)?(lib|lib64|include|share|go)|rustc|nix|opt\/homebrew)\/|\/(lib\/python[\d.]*|pkg\/mod|gems|\.cargo|\.rustup|\.nvm)\//;

/** An absolute path is the sender's own, so only its end can be the same here. */
function readings(written: string): string[] {
  // A bundler puts a prefix of its own in front, and a build starts from a folder of its own.
  const path = written
    .replaceAll('\\', '/')
    .replace(/^file:\/\/|^webpack[\w-]*:.*?\/\.\/|^(\.\.\/)+/, '');
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  if (names.includes('..')) return [];
  if (!/^(\/|~\/|[a-z]:\/)/i.test(path)) return [names.join('/')];
  if (SYSTEM.test(path)) return [];
  const library = names.findIndex((name) => LIBRARIES.test(name));
  return names
    .map((_, from) => names.slice(from).join('/'))
    .slice(0, library < 0 ? undefined : library + 1)
    .slice(-12);
}

function unescaped(path: string): string {
  try {
    return path.startsWith('file://') ? decodeURIComponent(path) : path;
  } catch {
    return path;
  }
}

/** Paths share their folders, which may be far away, so each is asked about once. */
function remembering(workspace: Workspace): Workspace {
  const kinds = new Map<Place, ReturnType<Workspace['kindOf']>>();
  return {
    ...workspace,
    kindOf(place) {
      const kind = kinds.get(place) ?? workspace.kindOf(place);
      kinds.set(place, kind);
      return kind;
    },
  };
}

export async function findPaths(given: Workspace, paths: string[]): Promise<Map<string, Place>> {
  const workspace = remembering(given);
  const roots = await rootsOf(workspace);
  const found = new Map<string, Place>();
  async function first(tries: [Place, string][]): Promise<Place | undefined> {
    for (const [root, path] of tries) {
      const file = await existing(workspace, root, path);
      if (file !== undefined) return file;
    }
    return undefined;
  }
  for (const path of paths) {
    const tries = readings(unescaped(path)).flatMap((one) =>
      roots.map((root): [Place, string] => [root, one]),
    );
    const file = await first(tries);
    if (file !== undefined) found.set(path, file);
  }

  // Java names a file without its folder, and a compiler starts from wherever it was run.
  const lost = paths.filter((path) => !found.has(path) && /^[\w./-]+\.[a-z]\w*$/i.test(path));
  const names = [...new Set(lost.filter((path) => !path.startsWith('/')).map(nameOf))];
  const files = names.length > 0 ? await workspace.named(names) : [];
  for (const path of lost) {
    const [only, other] = files.filter((file) => file.endsWith(`/${path.replace(/^\.\//, '')}`));
    if (only === undefined || other !== undefined) continue;
    const file = await first(workspace.folders().map((root) => [root, pathFrom(root, only) ?? '']));
    if (file !== undefined) found.set(path, file);
  }
  return found;
}
