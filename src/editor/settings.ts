import * as vscode from 'vscode';
import type { Privacy } from '../model/account';
import type { Directories } from '../view/directories';
import { Rules } from '../view/rules';
import type { RawSettings } from '../windows/server-settings';
import type { ThisWindow } from '../windows/this-window';
import { showProblem } from './status-bar';

const EDIT_RULES = {
  title: vscode.l10n.t('Edit Rules'),
  command: 'workbench.action.openSettingsJson',
  args: [{ revealSetting: { key: 'natter.rules' } }],
};
const PROXY = ['proxy', 'proxySupport', 'proxyAuthorization', 'noProxy'];

function read(name: string): unknown {
  return vscode.workspace.getConfiguration('natter').get(name);
}

export function readServerSettings(): RawSettings {
  // A workspace may set these for its own tools, but must not choose where a login goes.
  const own = (name: string): unknown =>
    vscode.workspace.getConfiguration('http').inspect(name)?.globalValue;
  const http = Object.fromEntries(PROXY.map((name) => [name, own(name)]));
  return { servers: read('servers'), trustedCertificates: read('trustedCertificates'), http };
}

export function readPrivacy(): Privacy {
  return {
    sendReceipts: read('sendReceipts') === true,
    sendTyping: read('sendTyping') === true,
    sendReadMarkers: read('sendReadMarkers') === true,
  };
}

export function readIdleAfterMs(): number {
  return Math.max(Number(read('awayAfterMinutes')) || 0, 0) * 60_000;
}

export function followSettings(thisWindow: ThisWindow): vscode.Disposable {
  const aboutServers = [
    'natter.servers',
    'natter.trustedCertificates',
    ...PROXY.map((name) => `http.${name}`),
  ];
  return vscode.workspace.onDidChangeConfiguration((change) =>
    thisWindow.settingsChanged(aboutServers.some((name) => change.affectsConfiguration(name))),
  );
}

/** Every window reads them, and the one last used says what is wrong with them. */
export function followRules(directories: Directories): {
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
