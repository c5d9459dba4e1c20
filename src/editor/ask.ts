import * as vscode from 'vscode';
import { badInput, toProblem } from '../model/problem';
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

/** Shows the box until `accept` returns an answer. Resolves with `undefined` if the user cancels. */
export function untilAnswered<Answer>(
  box: vscode.InputBox | vscode.QuickPick<vscode.QuickPickItem>,
  accept: () => Answer | undefined | Promise<Answer | undefined>,
): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    box.onDidAccept(async () => {
      const answer = await accept();
      if (answer === undefined) return;
      resolve(answer);
      box.hide();
    });
    box.onDidHide(() => {
      resolve(undefined);
      box.dispose();
    });
    Object.assign(box, STAY_OPEN).show();
  });
}

export function ask(question: Question): Promise<string | undefined> {
  const { title, prompt, placeholder, value = '', password = false, errorText, check } = question;
  const box = vscode.window.createInputBox();
  Object.assign(box, { title: plain(title), prompt: plain(prompt), placeholder, value, password });
  box.validationMessage = errorText && plain(errorText);

  box.onDidChangeValue(() => (box.validationMessage = undefined));
  let checking = false;
  return untilAnswered(box, async () => {
    if (checking) return undefined;
    checking = true;
    const answer = box.value;
    try {
      await check?.(answer);
      return answer;
    } catch (error) {
      box.validationMessage = plain(toProblem(error).message);
      checking = false;
      return undefined;
    }
  });
}

/** Asks for a secret, and then for the same again, since a typo would lock the user out. */
export async function askTwice(
  question: Question,
  again: { prompt: string; mismatch: string },
): Promise<string | undefined> {
  const first = await ask({ ...question, password: true });
  if (first === undefined) return undefined;
  function check(text: string): void {
    if (text !== first) throw badInput(again.mismatch);
  }
  return ask({ title: question.title, prompt: again.prompt, password: true, check });
}

export function pick<Item extends vscode.QuickPickItem>(
  items: readonly Item[] | Thenable<Item[]>,
  options: vscode.QuickPickOptions,
): Thenable<Item | undefined> {
  return vscode.window.showQuickPick(items, { ...STAY_OPEN, ...options });
}

/** A modal dialog. Enter presses the first button. */
export function warn(
  text: string,
  detail: string,
  ...buttons: string[]
): Thenable<string | undefined> {
  return vscode.window.showWarningMessage(text, { modal: true, detail }, ...buttons);
}

export async function confirmSecret(warning: string): Promise<boolean> {
  const detail = vscode.l10n.t(
    'It would stay in the archives of your server and of everyone who gets it.',
  );
  return !!(await warn(plain(warning), detail, vscode.l10n.t('Send Anyway')));
}
