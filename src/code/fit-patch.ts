/** Works out what a patch would make of the workspace. It changes nothing. */
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { confine } from './confine';
import { nearest, occurrences } from './locate';
import type { FilePatch, Hunk } from './read-patch';
import { rootAbove, rootsOf, withLineFeeds, type Place, type Workspace } from './workspace';

export interface FileChange {
  path: string;
  /** Absent for a new file. */
  from?: Place;
  /** Absent for a deleted file. */
  to?: Place;
  /** `before` and `after` use line feeds, whatever line endings the file has. */
  before: string;
  after: string;
}

export interface Fit {
  root: Place;
  changes: FileChange[];
}

/** `progress` is how far the patch got, so that the closest failure is the one reported. */
class Mismatch extends NatterError {
  constructor(
    message: string,
    readonly progress: number,
  ) {
    super('bad-input', `${message} ${t('Nothing was changed.')}`);
  }
}

function side({ lines }: Hunk, without: '+' | '-'): string[] {
  return lines.filter((line) => !line.startsWith(without)).map((line) => line.slice(1).trimEnd());
}

type Obstacle = 'applied' | 'unfit' | 'ambiguous';

function describeObstacle(
  obstacle: Obstacle,
  number: number,
  path: string,
  heading: string,
): string {
  return {
    applied: t('Hunk {0} seems to be applied already to {1} ({2}).', number, path, heading),
    unfit: t('Hunk {0} does not fit {1} ({2}).', number, path, heading),
    ambiguous: t(
      'Hunk {0} has moved, and fits several places in {1} ({2}).',
      number,
      path,
      heading,
    ),
  }[obstacle];
}

/** The line at which the hunk starts, not before `first`, or else why it cannot be applied. */
function placeFor(hunk: Hunk, lines: string[], first: number, expected: number): number | Obstacle {
  const placesOf = (wanted: string[]): number[] =>
    (wanted.length > 0 ? occurrences(wanted, lines) : [expected]).filter(
      (at) => at >= first && at <= lines.length,
    );
  const [old, fresh] = [side(hunk, '+'), side(hunk, '-')];
  const places = placesOf(old);
  const already = fresh.length > 0 ? placesOf(fresh) : [];
  const at = nearest(places, expected);
  if (at === undefined) return already.length > 0 ? 'applied' : 'unfit';
  if (at !== expected && already.includes(expected)) return 'applied';
  if (at !== expected && places.length > 1) return 'ambiguous';
  // Lines added at either end of a hunk leave the old ones together, so that it would fit twice.
  const extra = fresh.length - old.length;
  const isEnclosed = hunk.lines[0]?.startsWith(' ') && hunk.lines.at(-1)?.startsWith(' ');
  const isThere = extra > 0 && already.some((one) => one <= at && at <= one + extra);
  return isThere && !isEnclosed ? 'applied' : at;
}

/** A hunk may have moved, but every line of it must be there. Space at a line's end does not count. */
export function applyHunks(text: string, hunks: Hunk[], path: string): string {
  const lines = text === '' ? [] : text.replace(/\n$/, '').split('\n');
  const trimmed = lines.map((line) => line.trimEnd());
  const pieces: string[][] = [];
  let endsWithBreak = text === '' || text.endsWith('\n');
  let [done, moved] = [0, 0];
  for (const [index, hunk] of hunks.entries()) {
    const at = placeFor(hunk, trimmed, done, hunk.start + moved);
    if (typeof at === 'string')
      throw new Mismatch(describeObstacle(at, index + 1, path, hunk.heading), 1);
    pieces.push(lines.slice(done, at));
    [done, moved] = [at, at - hunk.start];
    pieces.push(
      hunk.lines.flatMap((line) => {
        if (line.startsWith('+')) return line.slice(1);
        const kept = lines[done++] ?? '';
        return line.startsWith('-') ? [] : kept;
      }),
    );
    if (done === lines.length) endsWithBreak = hunk.endsWithBreak ?? endsWithBreak;
  }
  const result = [...pieces, lines.slice(done)].flat();
  return result.join('\n') + (endsWithBreak && result.length > 0 ? '\n' : '');
}

async function fitFile(workspace: Workspace, root: Place, patch: FilePatch): Promise<FileChange> {
  async function find(path: string | undefined, mustExist: boolean): Promise<Place | undefined> {
    if (path === undefined) return undefined;
    const found = await confine(workspace, root, path);
    if ('refusal' in found)
      throw new Mismatch(t('Natter will not touch {0}: {1}.', path, found.refusal), 0.5);
    if (found.exists === mustExist) return found.file;
    throw mustExist
      ? new Mismatch(t('{0} is not in this workspace.', path), 0)
      : new Mismatch(t('The patch creates {0}, which is there already.', path), 1);
  }
  const path = patch.to ?? patch.from ?? '';
  const from = await find(patch.from, true);
  const to = patch.to === patch.from ? from : await find(patch.to, false);
  const before = from === undefined ? '' : withLineFeeds(await workspace.read(from));
  const after = applyHunks(before, patch.hunks, path);
  if (to === undefined && after !== '')
    throw new Mismatch(t('The patch deletes {0}, which has more in it here.', path), 1);
  return { path, from, to, before, after };
}

async function fitAt(
  workspace: Workspace,
  root: Place,
  patches: FilePatch[],
): Promise<Fit | Mismatch> {
  const changes: FileChange[] = [];
  for (const patch of patches) {
    try {
      changes.push(await fitFile(workspace, root, patch));
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      return Object.assign(error, { progress: error.progress + 2 * changes.length });
    }
  }
  return { root, changes };
}

/** Each repository or folder that the whole patch fits. Rejects with the reason if there is none. */
export async function fitPatch(workspace: Workspace, patches: FilePatch[]): Promise<Fit[]> {
  const roots = await rootsOf(workspace);
  // New files fit anywhere, so they go only where a patch's paths usually start.
  const isAllNew = patches.every(({ from }) => from === undefined);
  const tops = await Promise.all(
    roots.map(async (root) => (await rootAbove(workspace, root)) ?? root),
  );
  const outcomes = await Promise.all(
    (isAllNew ? [...new Set(tops)] : roots).map((root) => fitAt(workspace, root, patches)),
  );
  const fits = outcomes.filter((one): one is Fit => !(one instanceof Mismatch));
  if (fits.length > 0) return fits;
  const [nearestMiss] = (outcomes as Mismatch[]).sort((a, b) => b.progress - a.progress);
  throw nearestMiss ?? new Mismatch(t('Open the folder that this patch is for first.'), 0);
}

/** Whether the files are still what they were when the patch was fitted. */
export function isSameFit(one: Fit, other: Fit): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}
