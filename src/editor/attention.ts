import * as vscode from 'vscode';
import type { ThisWindow } from '../windows/this-window';

/** Keeps the other windows told of whether the user is in this one. */
export function followUse(thisWindow: ThisWindow): vscode.Disposable {
  const report = ({ focused, active }: vscode.WindowState): void =>
    thisWindow.setInUse(focused && active);
  report(vscode.window.state);
  return vscode.window.onDidChangeWindowState(report);
}
