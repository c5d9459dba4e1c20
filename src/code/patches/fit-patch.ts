/** Works out what a patch would make of the workspace. It changes nothing. */
import type { PatchBase } from '../../model/code/snippet';
import { t } from '../../model/l10n';
import { refusalOf } from '../confine';
import { remembering } from '../finding/remembering';
import { sendersRoots } from '../finding/senders-roots';
import { baseText, fitFile, Mismatch, type FileChange } from './fit-file';
import type { Patch } from './read-patch';
import { rootAbove, rootsOf, type Place, type Workspace } from '../workspace';

export interface Fit {
  root: Place;
  changes: FileChange[];
  /** What the user should know before applying it. */
  warnings: string[];
}

export function conflictsIn({ changes }: Fit): number {
  return changes.reduce((sum, { conflicts }) => sum + conflicts, 0);
}

/** Files that were renamed here may have taken their folder along, which a new file would bring back. */
async function inMissingFolder(
  workspace: Workspace,
  changes: FileChange[],
): Promise<FileChange | undefined> {
  if (!changes.some(({ from, warning }) => from && warning)) return undefined;
  for (const change of changes) {
    const { from, to } = change;
    if (to === undefined || to === from) continue;
    if (!(await workspace.kindOf(to.slice(0, to.lastIndexOf('/'))))) return change;
  }
  return undefined;
}

async function fitAt(
  workspace: Workspace,
  root: Place,
  { files, submodules, warnings }: Patch,
  base: PatchBase,
): Promise<Fit | Mismatch> {
  for (const path of submodules) {
    if (refusalOf(path) ?? (await workspace.kindOf(`${root}/${path}`)) !== 'folder')
      return new Mismatch(t('{0} is not in this workspace.', path), 0);
  }
  const all: FileChange[] = [];
  const vacated = new Set<Place>();
  for (const file of files) {
    try {
      const change = await fitFile({ workspace, root, base, vacated }, file);
      if (all.some(({ to }) => to !== undefined && [change.from, change.to].includes(to)))
        throw new Mismatch(
          t('This patch changes {0} twice. Send each part by itself.', change.path),
          1,
        );
      if (change.from !== undefined && change.from !== change.to) vacated.add(change.from);
      all.push(change);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      error.progress += 2 * all.length;
      return error;
    }
  }
  const homeless = await inMissingFolder(workspace, all);
  if (homeless) {
    return new Mismatch(
      t(
        'The files of this patch have moved here, so it is not clear where {0} goes.',
        homeless.path,
      ),
      2 * all.length,
    );
  }
  const changes = all.filter(({ from, to, before, after }) => from !== to || before !== after);
  const own = all.flatMap(({ warning }) => warning ?? []);
  if (changes.length > 0) return { root, changes, warnings: [...own, ...warnings] };
  const why = [t('Your files have these changes already.'), ...warnings];
  return new Mismatch(why.join(' '), Infinity);
}

/** Each repository or folder that the whole patch fits. Rejects with the reason if there is none. */
export async function fitPatch(
  given: Workspace,
  patch: Patch,
  base: PatchBase = {},
): Promise<Fit[]> {
  const workspace = remembering(given);
  async function hasFile(root: Place): Promise<boolean> {
    for (const file of patch.files)
      if ((await baseText({ workspace, root, base }, file)) !== undefined) return true;
    return false;
  }
  const senders = await sendersRoots(workspace, base, hasFile);
  const roots = senders.length > 0 ? senders : await rootsOf(workspace);
  // New files fit anywhere, so they go only where a patch's paths usually start.
  const isAllNew = patch.files.every(({ from }) => from === undefined);
  const tops = await Promise.all(
    roots.map(async (root) => (await rootAbove(workspace, root)) ?? root),
  );
  const outcomes = await Promise.all(
    (isAllNew ? [...new Set(tops)] : roots).map((root) => fitAt(workspace, root, patch, base)),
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
