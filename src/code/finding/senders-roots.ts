/** Which of the workspace's repositories a message is about. */
import { readRemote } from '../remotes';
import { nameOf, rootAbove, rootsOf, type Place, type Workspace } from '../workspace';

/** Checks the folder's name and each remote's, so that a fork or a renamed clone still matches. */
async function hasName(workspace: Workspace, root: Place, name: string): Promise<boolean> {
  if (((await rootAbove(workspace, root)) ?? root) !== root) return false;
  const { remotes = [] } = (await workspace.git(root)) ?? {};
  return [nameOf(root), ...remotes.map((url) => readRemote(url)?.name)].some(
    (one) => one?.replace(/\s+/g, '-').toLowerCase() === name.toLowerCase(),
  );
}

/**
 * Those with the sender's commit or version of the file, or else with their name for the repository. Empty if
 * there is none, when any folder may be meant.
 */
export async function sendersRoots(
  workspace: Workspace,
  { commit, repository }: { commit?: string; repository?: string },
  hasFile: (root: Place) => Promise<boolean>,
): Promise<Place[]> {
  const roots = await rootsOf(workspace);
  const hasCommit = async (root: Place): Promise<boolean> =>
    commit !== undefined && !!(await (await workspace.history(root))?.has(commit));
  const tests = [
    async (root: Place) => (await hasFile(root)) || hasCommit(root),
    async (root: Place) => repository !== undefined && hasName(workspace, root, repository),
  ];
  for (const test of tests) {
    const verdicts = await Promise.all(roots.map(test));
    if (verdicts.includes(true)) return roots.filter((_, at) => verdicts[at]);
  }
  return [];
}
