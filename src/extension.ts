import * as vscode from 'vscode';
import type { NatterApi } from './api/types';
import { watchDebugging, reportActivity } from './editor/activity';
import { registerAgentTools } from './editor/agents/tools';
import { confirmSecret } from './editor/ask';
import { registerCommands } from './editor/commands';
import { channelLog } from './editor/log';
import { notifyOfMessages } from './editor/notifications/notifications';
import { Panels } from './editor/panel/panels';
import { registerScripting } from './editor/scripting';
import {
  watchRules,
  watchSettings,
  readIdleAfterMs,
  readKeywords,
  readPrivacy,
  readServerSettings,
} from './editor/settings';
import { showStatus } from './editor/sign-in/status-bar';
import { showTree } from './editor/tree/tree';
import { tickSignInStep } from './editor/walkthrough';
import { setTranslation } from './model/l10n';
import { guardSecrets } from './view/code/secret-guard';
import { Directories } from './view/directories';
import { Icons } from './view/people/icons';
import { plain } from './view/plain-text';
import { iconFolder, thisBuild } from './windows/installation';
import type { WindowSettings } from './windows/sign-in/route';
import { ThisWindow } from './windows/this-window';

let stop: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): NatterApi {
  setTranslation({ language: vscode.env.language, bundle: vscode.l10n.bundle });
  const channel = vscode.window.createOutputChannel('Natter', { log: true });
  const log = channelLog(channel);
  const storageDir = context.globalStorageUri.fsPath;
  const directories = new Directories(log);
  const icons = new Icons(directories, (account) => iconFolder(storageDir, account));
  const runsRemotely = context.extension.extensionKind === vscode.ExtensionKind.Workspace;
  const settings = (): WindowSettings => readServerSettings(runsRemotely);
  const thisWindow = new ThisWindow({
    storageDir,
    build: thisBuild(),
    keychain: context.secrets,
    guard: (handle) => guardSecrets(handle, confirmSecret),
    settings,
    privacy: readPrivacy,
    keywords: readKeywords,
    idleAfterMs: readIdleAfterMs,
    log,
    tell: (message) => void vscode.window.showWarningMessage(plain(message)),
    onChange: (state) => directories.follow(state),
  });
  const { rules, subscription: ruleChanges } = watchRules(directories);
  const panels = new Panels({
    context,
    directories,
    icons,
    rules,
    onUse: () => thisWindow.touch(),
  });
  const scripts = registerScripting({ directories, log, claim: (key) => thisWindow.claim(key) });

  context.subscriptions.push(
    channel,
    log,
    icons,
    showTree(directories, icons),
    showStatus(directories),
    tickSignInStep(directories),
    notifyOfMessages(directories, panels, rules, context.globalState),
    registerCommands({ thisWindow, directories, icons, panels, log: channel }),
    watchSettings(thisWindow, settings),
    reportActivity(thisWindow),
    watchDebugging(thisWindow),
    ruleChanges,
    scripts.subscription,
    registerAgentTools(directories, panels),
  );
  stop = () => {
    panels.dispose();
    return thisWindow.dispose();
  };
  return scripts.api;
}

export function deactivate(): Promise<void> | undefined {
  return stop?.();
}
