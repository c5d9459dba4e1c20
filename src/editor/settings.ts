import * as vscode from 'vscode';
import type { Privacy } from '../model/account';
import type { Directory } from '../view/directory';
import type { CurrentAccount } from '../windows/current-account';
import type { RawSettings } from '../windows/server-settings';

function read(name: string): unknown {
  return vscode.workspace.getConfiguration('natter').get(name);
}

export function readServerSettings(): RawSettings {
  return { servers: read('servers'), trustedCertificates: read('trustedCertificates') };
}

export function readPrivacy(): Privacy {
  return { sendReceipts: read('sendReceipts') === true, sendTyping: read('sendTyping') === true };
}

export function followSettings(current: CurrentAccount, directory: Directory): vscode.Disposable {
  return vscode.workspace.onDidChangeConfiguration((change) => {
    if (!change.affectsConfiguration('natter')) return;
    void directory.account?.setPrivacy(readPrivacy());
    const aboutServer = ['natter.servers', 'natter.trustedCertificates'];
    if (aboutServer.some((name) => change.affectsConfiguration(name))) void current.reconnect();
  });
}
