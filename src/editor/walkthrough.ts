import * as vscode from 'vscode';
import type { Directories } from '../view/directories';

/**
 * The editor ticks a step when its context key turns true, but not if the key was true before the walkthrough
 * was first opened. So this key is true only for a moment: on going online, and when a tab may be the walkthrough.
 */
export function tickSignInStep(directories: Directories): vscode.Disposable {
  const isOnline = (): boolean =>
    directories.all.some(({ connection }) => connection.status === 'online');
  async function tick(): Promise<void> {
    if (!isOnline()) return;
    for (const value of [true, false])
      await vscode.commands.executeCommand('setContext', 'natter.hasSignedIn', value);
  }
  return vscode.Disposable.from(
    directories.listen(({ kind }) => {
      if (kind === 'connection' || kind === 'account-state') void tick();
    }),
    vscode.window.tabGroups.onDidChangeTabs(({ opened, changed }) => {
      if ([...opened, ...changed].some(({ input }) => input === undefined)) void tick();
    }),
  );
}
