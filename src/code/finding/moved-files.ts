/** Where a file, or some code of it, may be now that it is not at its old path. */
import { committedText } from './committed';
import { existing, refusalOf } from '../confine';
import { Comparison } from './follow';
import { isDistinctive } from './line-pairs';
import { linesOf } from './locate';
import { nameOf, pathFrom, withLineFeeds, type Place, type Workspace } from '../workspace';

const MOST_NEIGHBOURS = 50;
const SEARCHED_LINES = 3;
/** Git calls it a rename if the two files are this much alike. */
const RENAME_LIKENESS = 0.5;
/** Among files that are about as much like the old one, the path decides. */
const LIKENESS_SLACK = 0.1;

/** A file that is too large or binary has no text. */
export function textOf(workspace: Workspace, file: Place): Promise<string | undefined> {
  return workspace.read(file).then(withLineFeeds, () => undefined);
}

async function confined(workspace: Workspace, root: Place, paths: string[]): Promise<Place[]> {
  const files = await Promise.all([...new Set(paths)].map((one) => existing(workspace, root, one)));
  return files.filter((file) => file !== undefined);
}

/** The part of their words that two paths share, from 0 to 1. */
function pathLikeness(one: string, other: string): number {
  const [words, others] = [one, other].map(
    (path) => new Set(path.toLowerCase().match(/[\p{L}\p{N}]+/gu)),
  ) as [Set<string>, Set<string>];
  return (
    (2 * [...words].filter((word) => others.has(word)).length) / (words.size + others.size || 1)
  );
}

/** The files with a name like this one's, and those of the same kind in the same folder, the most alike first. */
async function neighboursOf(workspace: Workspace, root: Place, path: string): Promise<string[]> {
  if (refusalOf(path)) return [];
  const name = nameOf(path);
  const folder = `${root}/${path}`.slice(0, -name.length - 1);
  const kind = /(?<=.)\.[^.]+$/.exec(name)?.[0] ?? '';
  const namesakes = await workspace.containing(
    name.slice(0, name.length - kind.length).toLowerCase(),
  );
  return [...new Set([...namesakes, ...(await workspace.filesIn(folder))])]
    .flatMap((file) => pathFrom(root, file) ?? [])
    .filter((one) => one.endsWith(kind) || nameOf(one).startsWith(name.slice(0, -kind.length)))
    .sort((a, b) => pathLikeness(b, path) - pathLikeness(a, path))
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

/**
 * The file that the one with this text has become, or several if that cannot be told. Git sees no rename until
 * the new name is added, and pairs files with the same content at random, so new files like it are weighed too.
 */
export async function renamedFiles(
  workspace: Workspace,
  root: Place,
  { path, commit, text }: { path: string; commit?: string; text: string },
): Promise<Place[]> {
  const history = await workspace.history(root);
  const known = await history?.renamed(path, commit);
  const [gits] = await confined(workspace, root, known === undefined ? [] : [known]);
  if (commit === undefined) return gits === undefined ? [] : [gits];

  const others = await filesToSearch(workspace, root, { path, code: text });
  const nearby =
    history && !gits
      ? await confined(workspace, root, await neighboursOf(workspace, root, path))
      : [];
  const weighed: { file: Place; content: number; name: number }[] = [];
  for (const file of new Set([gits ?? [], others, nearby].flat())) {
    const content = new Comparison(text, (await textOf(workspace, file)) ?? '').likeness;
    const now = pathFrom(root, file) ?? '';
    const isNew = async (): Promise<boolean> =>
      (await committedText(workspace, root, { path: now, commit })) === undefined;
    if (file === gits || (content >= RENAME_LIKENESS && (await isNew())))
      weighed.push({ file, content, name: pathLikeness(path, now) });
  }
  const best = (all: typeof weighed, by: 'content' | 'name', slack: number): typeof weighed =>
    all.filter((one) => all.every((other) => other[by] <= one[by] + slack));
  return best(best(weighed, 'content', LIKENESS_SLACK), 'name', 0).map(({ file }) => file);
}
