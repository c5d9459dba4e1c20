/** The sender's version of a file, which is what shared lines are followed from. */
import type { CodeSource } from '../../model/messages/chat';
import { refusalOf } from '../confine';
import type { Lines } from './follow';
import { linesOf, occurrences } from './locate';
import { withLineFeeds, type Place, type Workspace } from '../workspace';

export interface Snippet {
  text: string;
  source: CodeSource;
}

/** A file's text with line feeds, if the repository has that commit and the commit has that file. */
export async function committedText(
  workspace: Workspace,
  root: Place,
  { path, commit }: { path: string; commit?: string },
): Promise<string | undefined> {
  if (commit === undefined || refusalOf(path)) return undefined;
  const history = await workspace.history(root);
  const text = await (history
    ? history.read(commit, path, 'commit')
    : workspace.readCommitted(`${root}/${path}`, commit).catch(() => undefined));
  return text && withLineFeeds(text);
}

/** Where the commit has the shared lines. The sender's own numbers differ if the file had changes above them. */
export function linesIn(committed: string, { text, source }: Snippet): Lines | undefined {
  const wanted = linesOf(text);
  const starts = occurrences(wanted, committed.split('\n'));
  const said = (source.committedLine ?? source.firstLine) - 1;
  const isFree = source.committedLine === undefined && starts.length === 1;
  const start = starts.includes(said) ? said : isFree ? starts[0] : undefined;
  return start === undefined ? undefined : { start, end: start + wanted.length };
}
