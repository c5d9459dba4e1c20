/** The tabs of forms and of lists of devices, which are not restored after a reload. */
import * as vscode from 'vscode';
import type { Directory } from '../../view/directory';
import { DevicesHost } from '../../view/encryption/devices-host';
import { FormHost, type FormTask } from '../../view/forms/form-host';
import { labelOf } from '../../view/people/person';
import { oneLine, plain } from '../../view/plain-text';
import { loadPage } from './webview';

function openPage(
  extensionUri: vscode.Uri,
  page: 'form' | 'devices',
  title: string,
  hostFor: (panel: {
    post: (message: unknown) => void;
    close: () => void;
  }) => FormHost | DevicesHost,
): void {
  // By its number, since the editor passes over the active column if that is locked.
  const column = vscode.window.tabGroups.activeTabGroup.viewColumn;
  const options = { retainContextWhenHidden: page === 'form' };
  const panel = vscode.window.createWebviewPanel(`natter.${page}`, title, column, options);
  const host = hostFor({
    post: (message) => void panel.webview.postMessage(message),
    close: () => void panel.dispose(),
  });
  panel.onDidDispose(() => host.dispose());
  panel.webview.onDidReceiveMessage((message) => host.receive(message));
  loadPage(panel.webview, extensionUri, page);
}

/** The form's tab lasts as long as the task. */
export function openForm(extensionUri: vscode.Uri, task: FormTask): void {
  openPage(extensionUri, 'form', oneLine(task.title, 60), (panel) => new FormHost(task, panel));
}

export function openDevices(
  extensionUri: vscode.Uri,
  directory: Directory,
  address: string | undefined,
): void {
  const name = address === undefined ? plain(directory.address) : labelOf(directory, address);
  const title = vscode.l10n.t('Devices: {0}', name);
  openPage(extensionUri, 'devices', title, ({ post }) => new DevicesHost(directory, address, post));
}
