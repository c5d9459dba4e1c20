/** Resolves the paths in a stack trace or a sentence to the workspace's files. */
import { existing } from './confine';
import { nameOf, pathFrom, rootsOf, type Place, type Workspace } from './workspace';

/** A file under one of these folders is a library's, even if the workspace has one with the same name. */
const LIBRARIES = /^(node_modules|site-packages|dist-packages|vendor|\.git)$/;
const SYSTEM =
  /^\/(usr\/(local\/)?(lib|lib64|include|share|go)|rustc|nix|opt\/homebrew)\/|\/(lib\/python[\d.]*|pkg\/mod|gems|\.cargo|\.rustup|\.nvm)\//;

/** An absolute path is from the sender's machine, so only a suffix of it can match here. */
function candidatePaths(written: string): string[] {
  // A bundler adds its own prefix, and a build's paths are relative to its own folder.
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

/** Caches `kindOf`: paths share their folders, and each lookup may go to a remote machine. */
function withCachedKinds(workspace: Workspace): Workspace {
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

/** `exact` paths are looked up only where they say, since most inline code that looks like one is not. */
export async function findPaths(
  given: Workspace,
  paths: string[],
  exact: string[] = [],
): Promise<Map<string, Place>> {
  const workspace = withCachedKinds(given);
  const roots = await rootsOf(workspace);
  const found = new Map<string, Place>();
  async function first(tries: [Place, string][]): Promise<Place | undefined> {
    for (const [root, path] of tries) {
      const file = await existing(workspace, root, path);
      if (file !== undefined) return file;
    }
    return undefined;
  }
  for (const path of [...paths, ...exact]) {
    const tries = candidatePaths(unescaped(path)).flatMap((one) =>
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
