/** Finds shared code in the workspace: through Git if it has the sender's commit, and else by its text. */
import { committedText, linesIn, type Snippet } from './committed';
import { existing, refusalOf } from '../confine';
import { Comparison, type Lines } from './follow';
import { isTelling, linesOf, locate, occurrences, type Location } from './locate';
import { filesToSearch, renamedFiles, textOf } from './moved-files';
import { readRemote } from '../remotes';
import { nameOf, pathFrom, rootsOf, type Place, type Workspace } from '../workspace';

export interface Found extends Location {
  file: Place;
  /** The file's text, with line feeds, that the lines are counted in. */
  text: string;
  /** The lines were followed from the sender's commit, so even code that is gone has its true place. */
  isFollowed: boolean;
  /** The file's repository has the sender's commit, or their name for it. */
  isInRepository: boolean;
}

/** What one repository or folder has. `rank` says how surely it is the sender's. */
interface Finding {
  places: Found[];
  rank: number;
}

/** The sender's file, and the shared lines in it unless they were not committed. */
interface Original {
  text: string;
  lines?: Lines;
}

/** Compares two versions of a file. A caller with many snippets gives one that remembers. */
export type Compare = (before: string, after: string) => Comparison;

const STATE_RANKS = { same: 4, changed: 2, gone: 0 };
const RANKS = { hasCommit: 10, hasName: 1.5 };

/** Checks the folder's name and each remote's, so that a fork or a renamed clone still matches. */
async function hasName(workspace: Workspace, root: Place, name: string): Promise<boolean> {
  const { remotes = [] } = (await workspace.git(root)) ?? {};
  return [nameOf(root), ...remotes.map((url) => readRemote(url)?.name)].some(
    (one) => one?.replace(/\s+/g, '-').toLowerCase() === name.toLowerCase(),
  );
}

const isLost = (places: Found[]): boolean => places.every(({ state }) => state === 'gone');

/** Other files with the same lines, unless the sender's commit had those there as well. */
async function movedElsewhere(
  workspace: Workspace,
  root: Place,
  { text: code, source: { path, commit } }: Snippet,
  placesIn: (file: Place) => Promise<Found[]>,
): Promise<Found[]> {
  const copiesIn = (text = ''): number => occurrences(linesOf(code), linesOf(text)).length;
  const found: Found[] = [];
  for (const file of await filesToSearch(workspace, root, { path, code })) {
    const copies = copiesIn(await textOf(workspace, file));
    const earlier = { path: pathFrom(root, file) ?? '', commit };
    if (copies === 0 || copies <= copiesIn(await committedText(workspace, root, earlier))) continue;
    const places = await placesIn(file);
    // Short code may be anywhere, and counts only if its neighbours have come with it.
    const isSure = places.length === 1 && places[0]?.isFollowed;
    if (isSure || isTelling(linesOf(code)))
      found.push(...places.filter(({ state }) => state === 'same'));
  }
  return found;
}

async function findAt(
  workspace: Workspace,
  root: Place,
  snippet: Snippet,
  compare: Compare,
): Promise<Finding> {
  const { source } = snippet;
  const committed = await committedText(workspace, root, source);
  const original: Original | undefined =
    committed === undefined ? undefined : { text: committed, lines: linesIn(committed, snippet) };

  const { repository } = source;
  const isInRepository =
    !!original || (!!repository && (await hasName(workspace, root, repository)));

  async function placesIn(file: Place | undefined): Promise<Found[]> {
    const text = file && (await textOf(workspace, file));
    if (file === undefined || text === undefined) return [];
    const places = original?.lines
      ? compare(original.text, text).follow(original.lines)
      : locate(snippet.text, text, source.firstLine - 1);
    return places.map((place) => ({
      ...place,
      file,
      text,
      isFollowed: !!original?.lines,
      isInRepository,
    }));
  }

  let places = await placesIn(await existing(workspace, root, source.path));

  if (original && places.length === 0) {
    const files = await renamedFiles(workspace, root, { ...source, text: original.text });
    places = (await Promise.all(files.map(placesIn))).flat();
  }
  if (isInRepository && isLost(places)) {
    const moved = await movedElsewhere(workspace, root, snippet, placesIn);
    if (moved.length > 0) places = moved;
  }
  const [best] = places;
  const origin = original ? RANKS.hasCommit : Number(isInRepository) * RANKS.hasName;
  return { places, rank: best ? STATE_RANKS[best.state] + origin : 0 };
}

/**
 * Every place that fits, the likeliest first. With more than one, the user must be asked. A file counts if its
 * repository has the sender's commit or name, or if it has the code.
 */
export async function findSnippet(
  workspace: Workspace,
  snippet: Snippet,
  compare: Compare = (before, after) => new Comparison(before, after),
): Promise<Found[]> {
  if (refusalOf(snippet.source.path)) return [];
  const findings: Finding[] = [];
  for (const root of await rootsOf(workspace))
    findings.push(await findAt(workspace, root, snippet, compare));
  const best = Math.max(...findings.map(({ rank }) => rank));
  const places = findings.flatMap(({ places: some, rank }) =>
    rank > 0 && rank === best ? some : [],
  );
  return [...new Map(places.map((one) => [`${one.start} ${one.file}`, one])).values()];
}

/** The whole file with the shared lines in place of the current ones. */
export function asShared({ text, start, end }: Found, code: string): string {
  const lines = text.split('\n');
  return [...lines.slice(0, start), code, ...lines.slice(end)].join('\n');
}
