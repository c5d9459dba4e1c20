import * as vscode from 'vscode';
import type { Privacy } from '../model/account';
import type { RawSettings } from '../windows/server-settings';
import type { ThisWindow } from '../windows/this-window';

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
