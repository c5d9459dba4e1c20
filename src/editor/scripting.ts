/** The entry points for other programs: the API, the `natter.send` command, and links. */
import * as vscode from 'vscode';
import { createApi, type ApiOptions } from '../api/api';
import type { NatterApi } from '../api/types';
import { textIn } from './command';
import { showProblem } from './sign-in/status-bar';

function followLink(uri: vscode.Uri): void {
  const { path, query } = uri;
  if (path.startsWith('/message/'))
    return void vscode.commands.executeCommand('natter.openMessageLink', uri);
  const [, action, address] = /^\/(chat|join)\/([^?]+)$/.exec(path) ?? [];
  if (!address) {
    return void showProblem(
      vscode.l10n.t('A link to Natter ends in /chat/ or /join/ and an address.'),
    );
  }
  const account = /(?:^|&)account=([^&]+)/.exec(query)?.[1];
  const link = `xmpp:${encodeURI(address)}${action === 'join' ? '?join' : ''}`;
  void vscode.commands.executeCommand('natter.openLink', link, account);
}

export function registerScripting(options: Omit<ApiOptions, 'isAllowed'>): {
  api: NatterApi;
  subscription: vscode.Disposable;
} {
  const isAllowed = (): boolean =>
    vscode.workspace.getConfiguration('natter').get('allowExtensions') === true;
  const api = createApi({ ...options, isAllowed });
  const subscription = vscode.Disposable.from(
    // Not through `register`: the caller is a program, so errors are thrown to it rather than shown.
    vscode.commands.registerCommand('natter.send', (to: string, body: string, account: unknown) =>
      api.send(to, body, { account: textIn(account) }),
    ),
    vscode.window.registerUriHandler({ handleUri: followLink }),
  );
  return { api, subscription };
}
