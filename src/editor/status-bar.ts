import * as vscode from 'vscode';
import type { Directory } from '../view/directory';
import { plain } from '../view/plain-text';
import { describeStatus, type Remedy } from '../view/status';
import { setContext } from './context';

/** Shows the connection's state, and says so once when it needs the user. */
export function showStatus(directory: Directory): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('natter.status', vscode.StatusBarAlignment.Right);
  item.name = 'Natter';

  let shown: string | undefined;
  const subscription = directory.listen((event) => {
    if (!['standing', 'connection', 'sync', 'own-status'].includes(event.kind)) return;
    const status = describeStatus(directory);
    setContext('natter.standing', directory.standing.kind);
    setContext('natter.online', directory.connection.status === 'online');
    setContext('natter.problem', directory.problem?.code);
    if (!status) return item.hide();

    const { icon, word, notice, history, stuck, remedy } = status;
    item.text = `$(${icon}) Natter: ${word}`;
    item.tooltip = plain(
      notice ?? `${word} as ${directory.address ?? ''}\n${history ?? ''}`.trim(),
    );
    item.accessibilityInformation = { label: `Natter: ${word}`, role: 'button' };
    item.backgroundColor = stuck
      ? new vscode.ThemeColor('statusBarItem.warningBackground')
      : undefined;
    const usual = directory.account ? 'natter.setStatus' : 'natter.roster.focus';
    item.command = remedy ? { ...remedy, arguments: remedy.args } : usual;
    item.show();

    const news = stuck ? notice : undefined;
    if (news && news !== shown && !directory.signingIn) void showProblem(news, remedy);
    shown = news;
  });
  return vscode.Disposable.from(item, subscription);
}

export async function showProblem(message: string, remedy?: Remedy): Promise<void> {
  const chosen = await vscode.window.showErrorMessage(plain(message), ...(remedy ? [remedy] : []));
  if (chosen) await vscode.commands.executeCommand(chosen.command, ...(chosen.args ?? []));
}
