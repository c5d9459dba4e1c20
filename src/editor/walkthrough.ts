import * as vscode from 'vscode';
import type { Directories } from '../view/directories';
import { setContext } from './context';

/**
 * The editor ticks a step when its context key turns true, but not if the key was true before the walkthrough
 * was first opened. So this key is true only for a moment: on going online, and when a tab may be the walkthrough.
 */
export function tickSignInStep(directories: Directories): vscode.Disposable {
  const isOnline = (): boolean =>
    directories.all.some(({ connection }) => connection.status === 'online');
  function tick(): void {
    if (!isOnline()) return;
    setContext('natter.hasSignedIn', true);
    setContext('natter.hasSignedIn', false);
  }
  return vscode.Disposable.from(
    directories.listen(({ kind }) => {
      if (kind === 'connection' || kind === 'account-state') tick();
    }),
    vscode.window.tabGroups.onDidChangeTabs(({ opened, changed }) => {
      if ([...opened, ...changed].some(({ input }) => input === undefined)) tick();
    }),
  );
}
