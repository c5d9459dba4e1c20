import * as vscode from 'vscode';
import { toProblem } from '../model/problem';
import { plain } from '../view/plain-text';

/** When the palette closes, a panel takes the focus back a moment later, which would close a prompt. */
export const STAY_OPEN = { ignoreFocusOut: true };

export interface Question {
  title: string;
  prompt: string;
  placeholder?: string;
  value?: string;
  password?: boolean;
  /** Shown as an error until the user types. */
  errorText?: string;
  /** Throws to reject the answer. It runs only on Enter, since a half-typed answer is not yet wrong. */
  check?: (text: string) => unknown;
}

/** Resolves with `undefined` if the user cancels. */
export function ask(question: Question): Promise<string | undefined> {
  const { title, prompt, placeholder, value = '', password = false, errorText, check } = question;
  const box = Object.assign(vscode.window.createInputBox(), STAY_OPEN);
  Object.assign(box, { title: plain(title), prompt: plain(prompt), placeholder, value, password });
  box.validationMessage = errorText && plain(errorText);

  return new Promise((resolve) => {
    let checking = false;
    box.onDidChangeValue(() => (box.validationMessage = undefined));
    box.onDidAccept(async () => {
      if (checking) return;
      checking = true;
      const answer = box.value;
      try {
        await check?.(answer);
        resolve(answer);
        box.hide();
      } catch (error) {
        box.validationMessage = plain(toProblem(error).message);
        checking = false;
      }
    });
    box.onDidHide(() => {
      resolve(undefined);
      box.dispose();
    });
    box.show();
  });
}

export async function confirmSecret(warning: string): Promise<boolean> {
  const detail = vscode.l10n.t(
    'It would stay in the archives of your server and of everyone who gets it.',
  );
  const options = { modal: true, detail };
  return !!(await vscode.window.showWarningMessage(
    plain(warning),
    options,
    vscode.l10n.t('Send Anyway'),
  ));
}
