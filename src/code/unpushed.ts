import type { Place, Workspace } from './workspace';

async function isPushedFrom(
  workspace: Workspace,
  root: Place,
  commit: string,
): Promise<boolean | undefined> {
  const history = await workspace.history(root);
  if (history) return history.isPushed(commit);
  const state = await workspace.git(root);
  return state?.isAhead && state.commit?.startsWith(commit) ? false : undefined;
}

/** Whether some repository of the workspace has the commit, and none of them has pushed it. */
export async function isUnpushed(workspace: Workspace, commit: string): Promise<boolean> {
  const roots = await workspace.repositories();
  const answers = await Promise.all(roots.map((root) => isPushedFrom(workspace, root, commit)));
  return answers.includes(false) && !answers.includes(true);
}
