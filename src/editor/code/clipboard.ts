import * as vscode from 'vscode';

/** What one of the editor's commands copies, for text that no API gives. Only the clipboard's text is restored. */
export async function copiedBy(command: string): Promise<string> {
  const { clipboard } = vscode.env;
  const before = await clipboard.readText();
  await vscode.commands.executeCommand(command);
  const copied = await clipboard.readText();
  if (copied === before) return '';
  await clipboard.writeText(before);
  return copied;
}
