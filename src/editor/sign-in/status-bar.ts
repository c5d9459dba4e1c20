import * as vscode from 'vscode';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import { plain } from '../../view/plain-text';
import { commandsFor } from '../../view/rooms/actions';
import { describeAll, describeStatus, type Remedy } from '../../view/sign-in/status';
import { setContext } from '../context';

/** Shows the state of the connections, and notifies once when one of them needs the user to act. */
export function showStatus(directories: Directories): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('natter.status', vscode.StatusBarAlignment.Right);
  item.name = 'Natter';

  let shown = new Set<string | undefined>();
  const subscription = directories.listen((event) => {
    if (!['account-state', 'connection', 'sync', 'own-status', 'room'].includes(event.kind)) return;
    const { all, state } = directories;
    setContexts(directories);
    const status = describeAll(directories);
    const needsUser = (state.problem && status ? [status] : all.map(describeStatus)).filter(
      (one) => one.needsUser,
    );
    // A window's own problem is shown there. All windows see an account's, so only the last used one shows it.
    const mayTell = state.problem
      ? state.problem.code !== 'storage' || all.length > 0
      : state.isLastUsed;
    for (const { notice = '', remedy } of mayTell && !directories.signingIn ? needsUser : []) {
      if (!shown.has(notice)) void showProblem(notice, remedy);
    }
    shown = new Set(needsUser.map(({ notice }) => notice));
    if (!status) return item.hide();

    const { icon, word, remedy } = status;
    item.text = `$(${icon}) Natter: ${word}`;
    item.tooltip = plain(state.problem?.message ?? all.map(tooltipFor).join('\n'));
    item.accessibilityInformation = { label: `Natter: ${word}`, role: 'button' };
    item.backgroundColor = status.needsUser
      ? new vscode.ThemeColor('statusBarItem.warningBackground')
      : undefined;
    const usual = status.notice ? 'natter.roster.focus' : 'natter.setStatus';
    item.command = remedy ? { ...remedy, arguments: remedy.args } : usual;
    item.show();
  });
  return vscode.Disposable.from(item, subscription);
}

export function tooltipFor(directory: Directory): string {
  const { word, notice, history } = describeStatus(directory);
  const { address, isOneOfSeveral } = directory;
  if (notice) return isOneOfSeveral ? `${address}: ${notice}` : notice;
  return `${vscode.l10n.t('{0} as {1}', word, address)}\n${history ?? ''}`.trim();
}

function setContexts({ all, state }: Directories): void {
  const isOpen = all.some(({ account }) => account);
  const stage =
    state.problem || all.length > 0 ? 'failed' : state.isReady ? 'signed-out' : 'starting';
  setContext('natter.standing', isOpen ? 'open' : stage);
  setContext(
    'natter.online',
    all.length > 0 && all.every((one) => one.connection.status === 'online'),
  );
  setContext(
    'natter.untrusted',
    all.some(({ problem }) => problem?.certificate),
  );
  const offered = all.flatMap(({ rooms }) => [...rooms.values()].flatMap(commandsFor));
  setContext(
    'natter.roomCommands',
    [...new Set(offered.map(({ command }) => command)), ''].join(','),
  );
  setContext('natter.hasAccounts', all.length + state.signedOut.length > 0);
}

export async function showProblem(message: string, remedy?: Remedy): Promise<void> {
  const chosen = await vscode.window.showErrorMessage(plain(message), ...(remedy ? [remedy] : []));
  if (chosen) await vscode.commands.executeCommand(chosen.command, ...(chosen.args ?? []));
}
