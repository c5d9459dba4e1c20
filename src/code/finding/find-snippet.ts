/** Finds shared code in the workspace: through Git if it has the sender's commit, and else by its text. */
import { committedText, linesIn, type Snippet } from './committed';
import { existing, refusalOf } from '../confine';
import { Comparison, type Compare } from './follow';
import { isTelling, linesOf, locate, occurrences, type Location } from './locate';
import { filesToSearch, renamedFiles, textOf } from './moved-files';
import { remembering } from './remembering';
import { sendersRoots } from './senders-roots';
import { pathFrom, rootsOf, type Place, type Workspace } from '../workspace';

export interface Found extends Location {
  file: Place;
  /** The file's path in its repository or folder. */
  path: string;
  /** The file's text, with line feeds, that the lines are counted in. */
  text: string;
  /** The lines were followed from the sender's commit, so even code that is gone has its true place. */
  isFollowed: boolean;
  /** The file's repository has the sender's commit, or their name for it. */
  isInRepository: boolean;
}

const RANKS = { same: 2, changed: 1, gone: 0 };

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
  { compare, isInRepository }: { compare: Compare; isInRepository: boolean },
): Promise<Found[]> {
  const { source } = snippet;
  const committed = await committedText(workspace, root, source);
  const lines = committed === undefined ? undefined : linesIn(committed, snippet);

  async function placesIn(file: Place | undefined): Promise<Found[]> {
    const text = file && (await textOf(workspace, file));
    if (file === undefined || text === undefined) return [];
    const places = lines
      ? compare(committed ?? '', text).follow(lines)
      : locate(snippet.text, text, source.firstLine - 1);
    const path = pathFrom(root, file) ?? '';
    return places.map((place) => ({
      ...place,
      file,
      path,
      text,
      isFollowed: !!lines,
      isInRepository,
    }));
  }

  let places = await placesIn(await existing(workspace, root, source.path));
  if (committed !== undefined && places.length === 0) {
    const files = await renamedFiles(workspace, root, { ...source, text: committed });
    places = (await Promise.all(files.map(placesIn))).flat();
  }
  if (!isLost(places)) return places;
  if (!isInRepository) return [];
  const known = committed === undefined ? { ...source, commit: undefined } : source;
  const moved = await movedElsewhere(workspace, root, { ...snippet, source: known }, placesIn);
  return moved.length > 0 ? moved : places;
}

/**
 * Every place that fits, the likeliest first. With more than one, the user must be asked. Where no repository
 * has the sender's commit or name, any file counts that has the path and the code.
 */
export async function findSnippet(
  given: Workspace,
  snippet: Snippet,
  compare: Compare = (before, after) => new Comparison(before, after),
): Promise<Found[]> {
  const [workspace, { source }] = [remembering(given), snippet];
  if (refusalOf(source.path)) return [];
  const hasFile = async (root: Place): Promise<boolean> =>
    (await committedText(workspace, root, source)) !== undefined;
  const senders = await sendersRoots(workspace, source, hasFile);
  const options = { compare, isInRepository: senders.length > 0 };
  const findings: Found[][] = [];
  for (const root of options.isInRepository ? senders : await rootsOf(workspace))
    findings.push(await findAt(workspace, root, snippet, options));
  const rank = ([first]: Found[]): number => (first ? RANKS[first.state] : -1);
  const places = findings
    .filter((one) => findings.every((other) => rank(other) <= rank(one)))
    .flat();
  return [...new Map(places.map((one) => [`${one.start} ${one.file}`, one])).values()];
}

/** The whole file with the shared lines in place of the current ones. */
export function asShared({ text, start, end }: Found, code: string): string {
  const lines = text.split('\n');
  return [...lines.slice(0, start), code, ...lines.slice(end)].join('\n');
}
