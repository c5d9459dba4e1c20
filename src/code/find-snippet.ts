import type { CodeSource } from '../model/messages/chat';
import { existing } from './confine';
import { locate, type Location } from './locate';
import { readRemote } from './remotes';
import { nameOf, rootsOf, withLineFeeds, type Place, type Workspace } from './workspace';

export interface Snippet {
  text: string;
  source: CodeSource;
}

export interface Found extends Location {
  file: Place;
  /** The whole file with the shared lines in place of the current ones. */
  asShared: string;
}

/** Checks the folder's name and each remote's, so that a fork or a renamed clone still matches. */
async function hasName(workspace: Workspace, root: Place, name: string): Promise<boolean> {
  const { remotes = [] } = (await workspace.git(root)) ?? {};
  return [nameOf(root), ...remotes.map((url) => readRemote(url)?.name)].some(
    (one) => one?.replace(/\s+/g, '-').toLowerCase() === name.toLowerCase(),
  );
}

/** A file counts if it has the code, or if its repository has the right name. */
export async function findSnippet(
  workspace: Workspace,
  { text, source: { path, firstLine, repository } }: Snippet,
): Promise<Found | undefined> {
  let best: { rank: number; found: Found } | undefined;
  for (const root of await rootsOf(workspace)) {
    const file = await existing(workspace, root, path);
    if (file === undefined) continue;
    const current = await workspace.read(file).then(withLineFeeds, () => undefined);
    if (current === undefined) continue;
    const where = locate(text, current, firstLine - 1);
    const isNamed = repository !== undefined && (await hasName(workspace, root, repository));
    const rank = { same: 4, changed: 2, gone: 0 }[where.state] + Number(isNamed) * 1.5;
    if (rank <= (best?.rank ?? 0)) continue;
    const lines = current.split('\n');
    const asShared = [...lines.slice(0, where.start), text, ...lines.slice(where.end)].join('\n');
    best = { rank, found: { ...where, file, asShared } };
  }
  return best?.found;
}
