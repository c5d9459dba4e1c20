import * as vscode from 'vscode';
import { registerCommands } from './editor/commands';
import { channelLog } from './editor/log';
import { notifyOfMessages } from './editor/notifications';
import { Panels } from './editor/panels';
import { followSettings, readPrivacy, readServerSettings } from './editor/settings';
import { showStatus } from './editor/status-bar';
import { showTree } from './editor/tree';
import { Directory } from './view/directory';
import { Icons } from './view/icons';
import { plain } from './view/plain-text';
import { CurrentAccount } from './windows/current-account';

let stop: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const channel = vscode.window.createOutputChannel('Natter', { log: true });
  const log = channelLog(channel);
  const directory = new Directory(log);
  const icons = new Icons(directory, vscode.Uri.joinPath(context.globalStorageUri, 'icons').fsPath);
  const panels = new Panels(context.extensionUri, directory, icons);
  const current = new CurrentAccount({
    storageDir: context.globalStorageUri.fsPath,
    keychain: context.secrets,
    settings: readServerSettings,
    privacy: readPrivacy,
    log,
    tell: (message) => void vscode.window.showWarningMessage(plain(message)),
    onChange: (standing) => directory.follow(standing),
  });

  context.subscriptions.push(
    channel,
    icons,
    showTree(directory, icons),
    showStatus(directory),
    notifyOfMessages(directory, panels),
    registerCommands({ current, directory, icons, panels, log: channel }),
    // Another window has signed in or out.
    context.secrets.onDidChange(() => void current.restore()),
    followSettings(current, directory),
  );
  stop = () => {
    panels.dispose();
    return current.dispose();
  };
  void current.restore();
}

export function deactivate(): Promise<void> | undefined {
  return stop?.();
}
