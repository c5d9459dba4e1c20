/** Questions that come before the password goes somewhere new. */
import * as vscode from 'vscode';
import type { Problem } from '../model/problem';
import { plain } from '../view/plain-text';
import { remoteQuestion } from '../view/remote-question';
import type { ThisWindow } from '../windows/this-window';

/** Resolves with `false` if the user gives no answer, or there is nothing to ask. */
export async function askAboutRemote(thisWindow: ThisWindow, address: string): Promise<boolean> {
  const values = await thisWindow.remoteValues(address);
  if (values.length === 0) {
    void vscode.window.showInformationMessage(
      plain(vscode.l10n.t('No remote setting would change how {0} signs in.', address)),
    );
    return false;
  }
  const { ids, message, detail } = remoteQuestion(address, values);
  // Enter presses the first.
  const [ignore, use] = [vscode.l10n.t('Ignore Them'), vscode.l10n.t('Use Them')];
  const choice = await vscode.window.showWarningMessage(
    message,
    { modal: true, detail },
    ignore,
    use,
  );
  if (choice) await thisWindow.answerRemote(ids, choice === use);
  return choice !== undefined;
}

export async function askToAllowPlain(address: string, { message }: Problem): Promise<boolean> {
  const advice = vscode.l10n.t(
    "Send it only if the server's administrator confirms the change. It still travels over TLS, but the server can read it.",
  );
  const question = plain(vscode.l10n.t('Send the password of {0} itself?', address));
  const detail = `${plain(message)}\n\n${advice}`;
  const [keep, send] = [vscode.l10n.t('Do Not Send'), vscode.l10n.t('Send Password')];
  const choices = [{ title: keep, isCloseAffordance: true }, { title: send }];
  const choice = await vscode.window.showWarningMessage(
    question,
    { modal: true, detail },
    ...choices,
  );
  return choice?.title === send;
}
