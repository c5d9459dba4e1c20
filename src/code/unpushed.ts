import type { Workspace } from './workspace';

/** Whether some repository of the workspace has the commit, and none of them has pushed it. */
export async function isUnpushed(workspace: Workspace, commit: string): Promise<boolean> {
  const answers = await Promise.all(
    (await workspace.repositories()).map(async (root) =>
      (await workspace.history(root))?.isPushed(commit),
    ),
  );
  return answers.includes(false) && !answers.includes(true);
}
