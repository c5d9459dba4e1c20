import * as vscode from 'vscode';
import type { Privacy } from '../model/account';
import type { Directory } from '../view/directory';
import type { CurrentAccount } from '../windows/current-account';
import type { RawSettings } from '../windows/server-settings';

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
  return { sendReceipts: read('sendReceipts') === true, sendTyping: read('sendTyping') === true };
}

export function followSettings(current: CurrentAccount, directory: Directory): vscode.Disposable {
  return vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration('natter')) void directory.account?.setPrivacy(readPrivacy());
    const aboutServer = [
      'natter.servers',
      'natter.trustedCertificates',
      ...PROXY.map((name) => `http.${name}`),
    ];
    if (aboutServer.some((name) => change.affectsConfiguration(name))) void current.reconnect();
  });
}
