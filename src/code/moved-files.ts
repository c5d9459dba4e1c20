/** Where a file, or some code of it, may be now that it is not at its old path. */
import { committedText } from './committed';
import { existing, refusalOf } from './confine';
import { Comparison } from './follow';
import { isDistinctive } from './line-pairs';
import { linesOf } from './locate';
import { nameOf, pathFrom, withLineFeeds, type Place, type Workspace } from './workspace';

const MOST_NEIGHBOURS = 50;
const SEARCHED_LINES = 3;
/** Git calls it a rename if this much of a file is left. */
const RENAME_LIKENESS = 0.5;

/** A file that is too large or binary has no text. */
export function textOf(workspace: Workspace, file: Place): Promise<string | undefined> {
  return workspace.read(file).then(withLineFeeds, () => undefined);
}

async function confined(workspace: Workspace, root: Place, paths: string[]): Promise<Place[]> {
  const files = await Promise.all([...new Set(paths)].map((one) => existing(workspace, root, one)));
  return files.filter((file) => file !== undefined);
}

/** The files of the same name anywhere, and those of the same kind in the same folder. */
async function neighboursOf(workspace: Workspace, root: Place, path: string): Promise<string[]> {
  if (refusalOf(path)) return [];
  const name = nameOf(path);
  const folder = `${root}/${path}`.slice(0, -name.length - 1);
  const kind = /\.[^.]+$/.exec(name)?.[0] ?? '';
  const namesakes = /^[\p{L}\p{N}_. -]+$/u.test(name) ? await workspace.named([name]) : [];
  const siblings = (await workspace.filesIn(folder)).filter((file) => file.endsWith(kind));
  return [...namesakes, ...siblings]
    .flatMap((file) => pathFrom(root, file) ?? [])
    .slice(0, MOST_NEIGHBOURS);
}

/** Other files that may have this code. Without Git's program only the likeliest are read. */
export async function filesToSearch(
  workspace: Workspace,
  root: Place,
  { path, code }: { path: string; code: string },
): Promise<Place[]> {
  const history = await workspace.history(root);
  const longest = linesOf(code)
    .map((line) => line.trim())
    .filter(isDistinctive)
    .sort((a, b) => b.length - a.length)
    .slice(0, SEARCHED_LINES);
  if (longest.length === 0) return [];
  const paths = await (history?.filesWith(longest) ?? neighboursOf(workspace, root, path));
  return confined(
    workspace,
    root,
    paths.filter((one) => one !== path),
  );
}

/** The file that the one with this text has become: as Git says, or else the new one that is most like it. */
export async function renamedFile(
  workspace: Workspace,
  root: Place,
  { path, commit, text }: { path: string; commit?: string; text: string },
): Promise<Place | undefined> {
  const history = await workspace.history(root);
  const known = await history?.renamed(path, commit);
  const [file] = await confined(workspace, root, known === undefined ? [] : [known]);
  if (file !== undefined || commit === undefined) return file;

  // Git sees no rename until the new name is added.
  const paths = await neighboursOf(workspace, root, path);
  const searched = history ? await filesToSearch(workspace, root, { path, code: text }) : [];
  let best = { file: undefined as Place | undefined, kept: RENAME_LIKENESS };
  for (const other of new Set([...(await confined(workspace, root, paths)), ...searched])) {
    const { kept } = new Comparison(text, (await textOf(workspace, other)) ?? '');
    if (kept < best.kept || (await wasIn(workspace, root, other, commit))) continue;
    best = { file: other, kept };
  }
  return best.file;
}

async function wasIn(
  workspace: Workspace,
  root: Place,
  file: Place,
  commit: string,
): Promise<boolean> {
  return (
    (await committedText(workspace, root, { path: pathFrom(root, file) ?? '', commit })) !==
    undefined
  );
}
