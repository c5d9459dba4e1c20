/** What a patch would make of one file: by a three-way merge if Git has what it was made against. */
import type { PatchBase } from '../../model/code/snippet';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { applyHunks, type HunkOptions, type Refusal } from './apply-hunks';
import { committedText } from '../finding/committed';
import { confine } from '../confine';
import { mergeWithGit } from './git-merge';
import { mergeTexts, type Merged, type Sides } from './merge';
import { mergeRuleOf } from './merge-rule';
import { renamedFiles } from '../finding/moved-files';
import type { FilePatch } from './read-patch';
import { pathFrom, withLineFeeds, type Place, type Workspace } from '../workspace';

export interface FileChange {
  path: string;
  /** Absent for a new file. */
  from?: Place;
  /** Absent for a deleted file. */
  to?: Place;
  /** `before` and `after` use line feeds, whatever line endings the file has. A new file is as it is to be written. */
  before: string;
  after: string;
  /** How many conflicts are marked in `after`. */
  conflicts: number;
  /** The file has another name here than in the patch, or is gone already. */
  warning?: string;
}

/** `progress` is how far the patch got, so that the closest failure is the one reported. */
export class Mismatch extends NatterError {
  constructor(
    message: string,
    public progress: number,
  ) {
    super('bad-input', `${message} ${t('Nothing was changed.')}`);
  }
}

export interface Fitting {
  workspace: Workspace;
  root: Place;
  base: PatchBase;
  /** The files that earlier parts of the patch have renamed or deleted. */
  vacated: Set<Place>;
}

function describe({ obstacle, number, heading }: Refusal, path: string): string {
  return {
    applied: t('Hunk {0} seems to be applied already to {1} ({2}).', number, path, heading),
    unfit: t('Hunk {0} does not fit {1} ({2}).', number, path, heading),
    ambiguous: t('Hunk {0} fits several places in {1} ({2}).', number, path, heading),
    unsure: t('Hunk {0} is too short to be placed safely in {1} ({2}).', number, path, heading),
  }[obstacle];
}

function applySteps(text: string, { steps }: FilePatch, options: HunkOptions): string | Refusal {
  return steps.reduce<string | Refusal>(
    (so, hunks) => (typeof so === 'string' ? applyHunks(so, hunks, options) : so),
    text,
  );
}

/** The editor holds a file's text without its byte-order mark and carriage returns. */
const asEdited = (text: string): string => withLineFeeds(text.replace(/^\ufeff/, ''));

/** The text that the patch was made against, if the repository has it. */
export async function baseText(
  { workspace, root, base: { commit } }: Omit<Fitting, 'vacated'>,
  { from: path, blob }: FilePatch,
): Promise<string | undefined> {
  if (path === undefined) return undefined;
  const text = blob && (await (await workspace.history(root))?.read(blob, path, 'blob'));
  return text ?? committedText(workspace, root, { path, commit });
}

/** That text, and what the patch made of it. */
async function sendersTexts(
  fitting: Fitting,
  patch: FilePatch,
): Promise<{ before: string; after?: string } | undefined> {
  const [text, { excerpt }] = [await baseText(fitting, patch), fitting.base];
  if (text === undefined) return undefined;
  const { firstLine = 0, committedLine = firstLine } = excerpt ?? {};
  const options = { isExcerpt: !!excerpt, isSenders: true, shift: committedLine - firstLine };
  const before = withLineFeeds(text);
  const after = excerpt?.committedLine === 0 ? undefined : applySteps(before, patch, options);
  return { before, after: typeof after === 'string' ? asEdited(after) : undefined };
}

async function merge({ workspace, root }: Fitting, path: string, texts: Sides): Promise<Merged> {
  const { base, ours, theirs } = texts;
  if (ours === base || ours === theirs) return { text: theirs, conflicts: 0 };
  const rule = await mergeRuleOf(workspace, root, path);
  if (rule === 'never')
    throw new Mismatch(
      t('{0} has changed, and .gitattributes says that it is not to be merged.', path),
      1,
    );
  const sides = { ...texts, isUnion: rule === 'union' };
  const program = await workspace.gitProgram();
  return (
    (program === undefined ? undefined : await mergeWithGit(program, sides)) ?? mergeTexts(sides)
  );
}

async function find(
  { workspace, root, vacated }: Fitting,
  path: string,
): Promise<{ file: Place; exists: boolean }> {
  const found = await confine(workspace, root, path);
  if ('file' in found)
    return { file: found.file, exists: found.exists && !vacated.has(found.file) };
  throw new Mismatch(t('Natter will not touch {0}: {1}.', path, found.refusal), 0.5);
}

function applied(
  text: string,
  patch: FilePatch,
  path: string,
  { commit, excerpt }: PatchBase,
  hasBase = false,
): string {
  const after = applySteps(text, patch, { isExcerpt: !!excerpt });
  if (typeof after === 'string') return after;
  const mayHelp = !hasBase && after.obstacle !== 'applied' && (commit ?? patch.blob) !== undefined;
  const hint = t("With the sender's commit in your repository, Natter could merge it.");
  throw new Mismatch([describe(after, path), mayHelp ? hint : []].flat().join(' '), 1);
}

async function fitNew(fitting: Fitting, patch: FilePatch, path: string): Promise<FileChange> {
  const { workspace, root } = fitting;
  const { file, exists } = await find(fitting, path);
  const after = applied('', patch, path, {});
  if (!exists) return { path, to: file, before: '', after, conflicts: 0 };
  if (!(await workspace.git(root)))
    throw new Mismatch(t('The patch creates {0}, which is there already.', path), 1);
  const before = withLineFeeds(await workspace.read(file));
  const { text, conflicts } = await merge(fitting, path, {
    base: '',
    ours: before,
    theirs: asEdited(after),
  });
  return { path, from: file, to: file, before, after: text, conflicts };
}

export async function fitFile(fitting: Fitting, patch: FilePatch): Promise<FileChange> {
  const { workspace, root, base } = fitting;
  if (patch.from === undefined) return fitNew(fitting, patch, patch.to ?? '');
  const old = await find(fitting, patch.from);
  const senders = await sendersTexts(fitting, patch);
  const renaming = senders && { path: patch.from, commit: base.commit, text: senders.before };
  const [from, other] = old.exists
    ? [old.file]
    : renaming
      ? await renamedFiles(workspace, root, renaming)
      : [];
  if (from === undefined && patch.to === undefined && senders) {
    const warning = t('The patch deletes {0}, which is not here.', patch.from);
    return { path: patch.from, before: '', after: '', conflicts: 0, warning };
  }
  if (from === undefined || other !== undefined)
    throw new Mismatch(t('{0} is not in this workspace.', patch.from), 0);

  if (patch.to === undefined && !old.exists)
    throw new Mismatch(t('The patch deletes {0}, which has been renamed here.', patch.from), 1);

  const isMoving = patch.to !== undefined && patch.to !== patch.from;
  const target = isMoving ? await find(fitting, patch.to ?? '') : undefined;
  if (target?.exists && target.file !== from)
    throw new Mismatch(t('The patch creates {0}, which is there already.', patch.to ?? ''), 1);
  const to = patch.to === undefined ? undefined : (target?.file ?? from);
  const path = pathFrom(root, to ?? from) ?? '';

  const before = withLineFeeds(await workspace.read(from));
  const { text: after, conflicts } =
    senders?.after === undefined
      ? { text: asEdited(applied(before, patch, path, base, !!senders)), conflicts: 0 }
      : await merge(fitting, path, { base: senders.before, ours: before, theirs: senders.after });
  if (to === undefined && after !== '')
    throw new Mismatch(t('The patch deletes {0}, which has more in it here.', path), 1);
  const warning = old.exists
    ? undefined
    : t('The patch is for {0}, which is {1} here.', patch.from, pathFrom(root, from) ?? '');
  return { path, from, to, before, after, conflicts, warning };
}
