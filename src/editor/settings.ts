import * as vscode from 'vscode';
import type { Forges } from '../code/remotes';
import type { Privacy } from '../model/account';
import type { Directories } from '../view/directories';
import { Rules } from '../view/notifications/rules';
import type { PanelSettings } from '../view/panel/request';
import type { WindowSettings } from '../windows/sign-in/route';
import type { RawSettings } from '../windows/sign-in/server-settings';
import { sourcesOf } from '../windows/sign-in/setting-sources';
import type { ThisWindow } from '../windows/this-window';
import { showProblem } from './sign-in/status-bar';

const EDIT_RULES = {
  title: vscode.l10n.t('Edit Rules'),
  command: 'workbench.action.openSettingsJson',
  args: [{ revealSetting: { key: 'natter.rules' } }],
};
const PROXY = ['proxy', 'proxySupport', 'proxyAuthorization', 'noProxy'];

function read(name: string): unknown {
  return vscode.workspace.getConfiguration('natter').get(name);
}

export function readServerSettings(runsRemotely: boolean): WindowSettings {
  const settings = vscode.workspace.getConfiguration();
  const isRemoteWindow = vscode.env.remoteName !== undefined;
  function from(source: 'own' | 'remote'): RawSettings {
    const value = (name: string): unknown =>
      sourcesOf(settings.inspect(name), isRemoteWindow)[source];
    return {
      servers: value('natter.servers'),
      trustedCertificates: value('natter.trustedCertificates'),
      http: Object.fromEntries(PROXY.map((name) => [name, value(`http.${name}`)])),
    };
  }
  return { ...from('own'), remote: from('remote'), runsRemotely };
}

export function readPrivacy(): Privacy {
  return {
    sendReceipts: read('sendReceipts') === true,
    sendTyping: read('sendTyping') === true,
    sendReadMarkers: read('sendReadMarkers') === true,
  };
}

export function readKeywords(): string[] {
  return [read('keywords')].flat().filter((word) => typeof word === 'string');
}

export function readPanelSettings(): PanelSettings {
  return {
    sendsWithCtrl: read('sendWith') === 'ctrlEnter',
    forges: (read('forges') ?? {}) as Forges,
  };
}

export function isDocked(): boolean {
  return read('openIn') === 'view';
}

/** Nothing if the system's notifications are turned off. */
export function readSystemNotices(): { showsEncrypted: boolean; hasSound: boolean } | undefined {
  if (read('systemNotifications') === false) return undefined;
  return {
    showsEncrypted: read('showEncryptedInNotifications') === true,
    hasSound: read('notificationSound') === true,
  };
}

export function readIdleAfterMs(): number {
  return Math.max(Number(read('awayAfterMinutes')) || 0, 0) * 60_000;
}

export function watchSettings(
  thisWindow: ThisWindow,
  readNow: () => WindowSettings,
): vscode.Disposable {
  // The event also fires for workspace values, which must not cause a reconnect, so the values are compared.
  let last = JSON.stringify(readNow());
  return vscode.workspace.onDidChangeConfiguration(() => {
    const before = last;
    last = JSON.stringify(readNow());
    thisWindow.settingsChanged(last !== before);
  });
}

/** Every window loads the rules, but only the last used window reports errors in them. */
export function watchRules(directories: Directories): {
  rules: Rules;
  subscription: vscode.Disposable;
} {
  const rules = new Rules((message) => {
    void directories.settled.then(() => {
      if (directories.state.isLastUsed) void showProblem(message, EDIT_RULES);
    });
  });
  rules.load(read('rules'));
  const subscription = vscode.workspace.onDidChangeConfiguration(
    (change) => change.affectsConfiguration('natter.rules') && rules.load(read('rules')),
  );
  return { rules, subscription };
}
