import * as vscode from 'vscode';
import type { ThisWindow } from '../windows/this-window';

/** Reports to the owner whether the user is active in this window. */
export function reportActivity(thisWindow: ThisWindow): vscode.Disposable {
  const report = ({ focused, active }: vscode.WindowState): void => {
    thisWindow.setInUse(focused && active);
    thisWindow.setFocused(focused);
  };
  report(vscode.window.state);
  return vscode.window.onDidChangeWindowState(report);
}

export function watchDebugging(thisWindow: ThisWindow): vscode.Disposable {
  const sessions = new Set([vscode.debug.activeDebugSession?.id ?? []].flat());
  function report(): void {
    const isWanted = vscode.workspace.getConfiguration('natter').get('doNotDisturbWhileDebugging');
    thisWindow.silence(isWanted === true && sessions.size > 0);
  }
  report();
  return vscode.Disposable.from(
    vscode.debug.onDidStartDebugSession(({ id }) => (sessions.add(id), report())),
    vscode.debug.onDidTerminateDebugSession(({ id }) => (sessions.delete(id), report())),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration('natter') && report(),
    ),
  );
}
