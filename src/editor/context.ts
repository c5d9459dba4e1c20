import * as vscode from 'vscode';

const current = new Map<string, unknown>();

/** Sets a key for the `when` clauses in package.json. */
export function setContext(key: string, value: string | boolean | undefined): void {
  if (current.get(key) === value) return;
  current.set(key, value);
  void vscode.commands.executeCommand('setContext', key, value);
}
