import * as vscode from 'vscode';
import { registerCommands } from './editor/commands';
import { channelLog } from './editor/log';
import { notifyOfMessages } from './editor/notifications';
import { Panels } from './editor/panels';
import { showStatus } from './editor/status-bar';
import { showTree } from './editor/tree';
import { Directory } from './view/directory';
import { plain } from './view/plain-text';
import { CurrentAccount } from './windows/current-account';

let stop: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const channel = vscode.window.createOutputChannel('Natter', { log: true });
  const log = channelLog(channel);
  const directory = new Directory(log);
  const panels = new Panels(context.extensionUri, directory);
  const current = new CurrentAccount({
    storageDir: context.globalStorageUri.fsPath,
    keychain: context.secrets,
    settings: () => {
      const settings = vscode.workspace.getConfiguration('natter');
      return {
        servers: settings.get('servers'),
        trustedCertificates: settings.get('trustedCertificates'),
      };
    },
    log,
    tell: (message) => void vscode.window.showWarningMessage(plain(message)),
    onChange: (standing) => directory.follow(standing),
  });

  context.subscriptions.push(
    channel,
    showTree(directory),
    showStatus(directory),
    notifyOfMessages(directory, panels),
    registerCommands({ current, directory, panels, log: channel }),
    // Another window has signed in or out.
    context.secrets.onDidChange(() => void current.restore()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const matters = ['natter.servers', 'natter.trustedCertificates'];
      if (matters.some((name) => change.affectsConfiguration(name))) void current.reconnect();
    }),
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
