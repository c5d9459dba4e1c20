/** The prompts for decisions during sign-in that only the user may make. */
import * as vscode from 'vscode';
import type { Problem } from '../../model/problem';
import { plain } from '../../view/plain-text';
import { remoteQuestion } from '../../view/sign-in/remote-question';
import type { ThisWindow } from '../../windows/this-window';
import { warn } from '../ask';

/** Resolves with `false` if the user gives no answer, or there is nothing to ask. */
export async function askAboutRemote(thisWindow: ThisWindow, address: string): Promise<boolean> {
  const values = await thisWindow.ask('remoteValues', address);
  if (values.length === 0) {
    void vscode.window.showInformationMessage(
      plain(vscode.l10n.t('No remote setting would change how {0} signs in.', address)),
    );
    return false;
  }
  const { ids, message, detail } = remoteQuestion(address, values);
  const [ignore, use] = [vscode.l10n.t('Ignore Them'), vscode.l10n.t('Use Them')];
  const choice = await warn(message, detail, ignore, use);
  if (choice) await thisWindow.ask('answerRemote', ids, choice === use);
  return choice !== undefined;
}

export async function askToAllowPlain(address: string, { message }: Problem): Promise<boolean> {
  const advice = vscode.l10n.t(
    "Send it only if the server's administrator confirms the change. It still travels over TLS, but the server can read it.",
  );
  const question = plain(vscode.l10n.t('Send the password of {0} itself?', address));
  const detail = `${plain(message)}\n\n${advice}`;
  // Enter presses the first button, and the user may just have pressed Enter after their password.
  const [keep, send] = [vscode.l10n.t('Do Not Send'), vscode.l10n.t('Send Password')];
  const choice = await warn(question, detail, keep, send);
  return choice === send;
}

export async function askAboutBinding(
  address: string,
  { message }: Problem,
): Promise<'again' | 'unbound' | undefined> {
  const advice = vscode.l10n.t(
    "Go on only if the server's administrator confirms that a proxy now ends TLS, or you know that your network inspects it. Whoever is in between can read and send as you, except for what is encrypted end to end.",
  );
  const question = plain(vscode.l10n.t('Sign in as {0} without channel binding?', address));
  const detail = `${plain(message)}\n\n${advice}`;
  const [again, go] = [vscode.l10n.t('Try Again'), vscode.l10n.t('Sign In Anyway')];
  const choice = await warn(question, detail, again, go);
  if (!choice) return undefined;
  return choice === go ? 'unbound' : 'again';
}

export async function askAboutMissingKey(
  address: string,
  { message }: Problem,
): Promise<'again' | 'new-device' | undefined> {
  const detail = [
    plain(message),
    vscode.l10n.t(
      'Unlock the keychain or allow access, then try again. You may have to restart the editor before it asks the keychain again.',
    ),
    vscode.l10n.t(
      'If the key is lost, go on as a new device. Your history stays, but what was encrypted for the old device and has not arrived cannot be read, and fingerprints must be compared again.',
    ),
  ].join('\n\n');
  const question = plain(vscode.l10n.t('Go on without the encryption keys of {0}?', address));
  const [again, anew] = [vscode.l10n.t('Try Again'), vscode.l10n.t('Go On as a New Device')];
  const choice = await warn(question, detail, again, anew);
  if (choice === undefined) return undefined;
  return choice === anew ? 'new-device' : 'again';
}
