/** Resolves the paths in a stack trace or a sentence to the workspace's files. */
import { isFileOf, readFrame, sharedFolders, type Frame } from '../../model/code/jvm-frames';
import { foldersAboveLibrary } from '../../model/code/libraries';
import { existing } from '../confine';
import { remembering } from './remembering';
import { nameOf, pathFrom, rootsOf, type Place, type Workspace } from '../workspace';

/** How many files of a frame's name are read for their package. */
const MOST_NAMESAKES = 10;

/** An absolute path is from the sender's machine, so only a suffix of it can match here. */
function candidatePaths(written: string): string[] {
  // A bundler adds its own prefix, and a build's paths are relative to its own folder.
  const path = written
    .replaceAll('\\', '/')
    .replace(/^file:\/\/|^webpack[\w-]*:.*?\/\.\/|^(\.\.\/)+/, '');
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  if (names.includes('..')) return [];
  if (!/^(\/|~\/|[a-z]:\/)/i.test(path)) return [names.join('/')];
  // A library's file is not the workspace's file of that name, unless the workspace has the library.
  const above = foldersAboveLibrary(path.replace(/^\/(?=[a-z]:)/i, ''));
  return names
    .map((_, from) => names.slice(from).join('/'))
    .slice(0, above === undefined ? undefined : above + 1)
    .slice(-12);
}

function unescaped(path: string): string {
  try {
    return path.startsWith('file://') ? decodeURIComponent(path) : path;
  } catch {
    return path;
  }
}

/** A file that the editor has found by name may still lie behind a link. */
async function ifConfined(workspace: Workspace, found: Place): Promise<Place | undefined> {
  const root = workspace.folders().find((folder) => pathFrom(folder, found));
  return root && existing(workspace, root, pathFrom(root, found) ?? '');
}

/** The one file that is in the frame's package. */
async function fileOfFrame(
  workspace: Workspace,
  frame: Frame,
  files: Place[],
): Promise<Place | undefined> {
  const likeliest = files
    .filter((file) => nameOf(file) === frame.fileName)
    .sort((a, b) => sharedFolders(frame, b) - sharedFolders(frame, a))
    .slice(0, MOST_NAMESAKES);
  const fitting = new Set<Place>();
  for (const found of likeliest) {
    const file = await ifConfined(workspace, found);
    if (file === undefined) continue;
    const source = await workspace.read(file).catch(() => undefined);
    if (source !== undefined && isFileOf(frame, file, source)) fitting.add(file);
  }
  return fitting.size === 1 ? [...fitting][0] : undefined;
}

/** `exact` paths are looked up only where they say, since most inline code that looks like one is not. */
export async function findPaths(
  given: Workspace,
  paths: string[],
  exact: string[] = [],
): Promise<Map<string, Place>> {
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
  const frames = new Map<string, Frame>();
  for (const path of paths) {
    const frame = readFrame(path);
    if (frame) frames.set(path, frame);
  }
  for (const path of [...paths.filter((one) => !frames.has(one)), ...exact]) {
    const tries = candidatePaths(unescaped(path)).flatMap((one) =>
      roots.map((root): [Place, string] => [root, one]),
    );
    const file = await first(tries);
    if (file !== undefined) found.set(path, file);
  }

  // Some tools name a file without its folder, and a compiler starts from wherever it was run.
  const lost = paths.filter((path) => !found.has(path) && /^[\w./-]+\.[a-z]\w*$/i.test(path));
  const names = new Set([
    ...lost.filter((path) => !path.startsWith('/')).map(nameOf),
    ...[...frames.values()].map(({ fileName }) => fileName),
  ]);
  const files = names.size > 0 ? await workspace.named([...names]) : [];
  for (const [path, frame] of frames) {
    const file = await fileOfFrame(workspace, frame, files);
    if (file !== undefined) found.set(path, file);
  }
  for (const path of lost) {
    const [only, other] = files.filter((file) => file.endsWith(`/${path.replace(/^\.\//, '')}`));
    if (only === undefined || other !== undefined) continue;
    const file = await ifConfined(workspace, only);
    if (file !== undefined) found.set(path, file);
  }
  return found;
}
