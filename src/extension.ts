import * as vscode from 'vscode';
import { followUse } from './editor/attention';
import { registerCommands } from './editor/commands';
import { channelLog } from './editor/log';
import { notifyOfMessages } from './editor/notifications';
import { Panels } from './editor/panels';
import {
  followSettings,
  readIdleAfterMs,
  readPrivacy,
  readServerSettings,
} from './editor/settings';
import { showStatus } from './editor/status-bar';
import { showTree } from './editor/tree';
import { Directories } from './view/directories';
import { Icons } from './view/icons';
import { plain } from './view/plain-text';
import { iconFolder, thisBuild } from './windows/installation';
import { ThisWindow } from './windows/this-window';

let stop: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const channel = vscode.window.createOutputChannel('Natter', { log: true });
  const log = channelLog(channel);
  const storageDir = context.globalStorageUri.fsPath;
  const directories = new Directories(log);
  const icons = new Icons(directories, (account) => iconFolder(storageDir, account));
  const thisWindow = new ThisWindow({
    storageDir,
    build: thisBuild(),
    keychain: context.secrets,
    settings: readServerSettings,
    privacy: readPrivacy,
    idleAfterMs: readIdleAfterMs,
    log,
    tell: (message) => void vscode.window.showWarningMessage(plain(message)),
    onChange: (state) => directories.follow(state),
  });
  const panels = new Panels(context.extensionUri, directories, icons, () => thisWindow.touch());

  context.subscriptions.push(
    channel,
    icons,
    showTree(directories, icons),
    showStatus(directories),
    notifyOfMessages(directories, panels),
    registerCommands({ thisWindow, directories, icons, panels, log: channel }),
    followSettings(thisWindow),
    followUse(thisWindow),
  );
  stop = () => {
    panels.dispose();
    return thisWindow.dispose();
  };
}

export function deactivate(): Promise<void> | undefined {
  return stop?.();
}
