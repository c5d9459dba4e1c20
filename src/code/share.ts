/** The text that goes into the composer for each kind of share. */
import { fenceLanguage } from '../model/code/languages';
import { fenced, writeChanges, writeSnippet } from '../model/code/snippet';
import { t } from '../model/l10n';
import type { CodeSource } from '../model/messages/chat';
import { badInput } from '../model/problem';
import { cleanOutput, withoutLocalPaths } from './clean';
import { committedText, linesIn, type Snippet } from './finding/committed';
import { Comparison, type Lines } from './finding/follow';
import { textOf } from './finding/moved-files';
import { permalinkTo, readRemote, type Forges, type Remote } from './remotes';
import {
  nameOf,
  pathFrom,
  rootAbove,
  rootsOf,
  withLineFeeds,
  type GitState,
  type Place,
  type Workspace,
} from './workspace';
import { writePatch } from './patches/write-patch';

export interface Selected {
  /** Absent for text that is in no file. */
  file?: Place;
  /** Whole lines. */
  text: string;
  /** From 1. */
  firstLine: number;
  language: string;
}

async function originAt(
  workspace: Workspace,
  root: Place,
): Promise<{ repository: string; commit?: string; remotes: Remote[] }> {
  const git = await workspace.git(root);
  const remotes = git?.remotes.flatMap((url) => readRemote(url) ?? []) ?? [];
  return { repository: remotes[0]?.name ?? nameOf(root), commit: git?.commit, remotes };
}

/** Where the last commit has the selected lines, if it has them as they are. */
function committedLines(
  committed: string,
  current: string,
  { text, source }: Snippet,
): Lines | undefined {
  const [start, end] = [source.firstLine - 1, source.lastLine];
  if (current.split('\n').slice(start, end).join('\n') !== text)
    return linesIn(committed, { text, source });
  const [place, other] = new Comparison(current, committed).follow({ start, end });
  return place.state === 'same' && !other ? place : undefined;
}

export async function shareSelection(
  workspace: Workspace,
  { file, firstLine, ...selected }: Selected,
  forges: Forges = {},
): Promise<string> {
  const text = withLineFeeds(selected.text);
  const language = fenceLanguage(selected.language);
  if (text.trim() === '') throw badInput(t('Select some code first.'));
  if (file === undefined) return fenced(text, language);

  const lines = { firstLine, lastLine: firstLine + text.split('\n').length - 1 };
  const root =
    (await rootAbove(workspace, file.slice(0, file.lastIndexOf('/')))) ??
    workspace.folders().find((folder) => pathFrom(folder, file));
  if (root === undefined) return writeSnippet({ path: nameOf(file), ...lines }, { text, language });

  const { remotes, ...origin } = await originAt(workspace, root);
  const source: CodeSource = { path: pathFrom(root, file) ?? '', ...lines, ...origin };
  // A link shows the committed file, where these lines may be elsewhere, or missing.
  const committed = (await committedText(workspace, root, source)) ?? '';
  const there = committedLines(committed, (await textOf(workspace, file)) ?? '', { text, source });
  if (there?.start !== linesIn(committed, { text, source })?.start)
    source.committedLine = there ? there.start + 1 : 0;
  const linked = there && { firstLine: there.start + 1, lastLine: there.end };
  const permalink = remotes
    .map((remote) => linked && permalinkTo(remote, { ...source, ...linked }, forges))
    .find(Boolean);
  return writeSnippet(source, { text, language, permalink });
}

export interface Diagnostic {
  severity: string;
  message: string;
  /** Such as `ts 2304`. */
  origin: string;
}

export async function shareProblem(
  workspace: Workspace,
  { severity, message, origin }: Diagnostic,
  selected: Selected,
  forges?: Forges,
): Promise<string> {
  const words = withoutLocalPaths(cleanOutput(message), await rootsOf(workspace));
  const heading = `${severity}${origin && ` (${origin})`}: ${words.replace(/^(?=>)/gm, ' ').replace(/(?<!`)```/g, '\u200b$&')}`;
  if (selected.text.trim() === '') return heading;
  return `${heading}\n${await shareSelection(workspace, selected, forges)}`;
}

export async function shareOutput(workspace: Workspace, output: string): Promise<string> {
  const text = withoutLocalPaths(cleanOutput(output), await rootsOf(workspace));
  if (text === '') throw badInput(t('Select some text in a terminal first.'));
  return fenced(text);
}

export async function shareChanges(
  workspace: Workspace,
  root: Place,
  changes: GitState['changes'],
): Promise<string> {
  const origin = await originAt(workspace, root);
  const history = await workspace.history(root);
  const patches: string[] = [];
  for (const { file, from = file } of changes) {
    const path = pathFrom(root, file) ?? nameOf(file);
    const kind = await workspace.kindOf(file);
    if (kind === 'link')
      throw badInput(t('{0} is a link, so its changes cannot be shared as text.', path));
    if (kind === 'folder')
      throw badInput(t('{0} is a folder, so its changes cannot be shared as text.', path));
    const [before, after] = await Promise.all([
      origin.commit && workspace.readCommitted(from, origin.commit),
      kind && workspace.read(file),
    ]);
    const patch = writePatch({
      from: before === undefined ? undefined : pathFrom(root, from),
      to: after === undefined ? undefined : path,
      before: before ?? '',
      after: after ?? '',
      keepsLineEnds: before === undefined && !(await history?.convertsLineEnds(path)),
    });
    // A message cannot carry control characters, and dropping them would change the patch.
    if (/(?![\t\n\r\u007f-\u009f])\p{Cc}/u.test(patch))
      throw badInput(
        t('{0} has control characters, so its changes cannot be shared as text.', path),
      );
    if (patch !== '') patches.push(patch);
  }
  if (patches.length === 0)
    throw badInput(t('The text of these files is the same as in the last commit.'));
  return writeChanges(origin, patches.join('\n'));
}

export function shareSuggestion({ text, source }: Snippet, edited: string): string {
  const { path, firstLine } = source;
  const after = edited === '' ? '' : `${edited}\n`;
  const patch = writePatch({
    from: path,
    to: path,
    before: `${text}\n`,
    after,
    above: firstLine - 1,
  });
  if (patch === '') throw badInput(t('Change the code on the right first.'));
  return writeChanges({ excerpt: source }, patch.replace(/^.*\n/, ''));
}
