import * as vscode from 'vscode';
import { badInput, toProblem } from '../model/problem';
import type { SecretChoice } from '../view/code/secret-guard';
import { plain } from '../view/plain-text';

/**
 * When the palette closes, a panel takes the focus back a moment later, perhaps from a prompt that has just
 * opened. So prompts stay open without the focus, and one that is this new gets it back.
 */
const NEW_FOR_MS = 1000;

let newest: { shownAt: number; showAgain: () => void } | undefined;

export function isPromptNew(): boolean {
  return newest !== undefined && performance.now() - newest.shownAt < NEW_FOR_MS;
}

/** Once only, so that the user can still leave it for the panel. */
export function refocusPrompt(): void {
  newest?.showAgain();
  newest = undefined;
}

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
      if (newest === shown) newest = undefined;
      resolve(answer);
      box.hide();
    });
    let isReturning = false;
    const shown = {
      shownAt: performance.now(),
      // Only showing a prompt gives it the focus.
      showAgain() {
        isReturning = true;
        box.hide();
        // A picker that is shown again has lost its rows.
        if ('items' in box)
          Object.assign(box, { items: box.items, selectedItems: box.selectedItems });
        box.show();
      },
    };
    box.onDidHide(() => {
      if (isReturning) return void (isReturning = false);
      if (newest === shown) newest = undefined;
      resolve(undefined);
      box.dispose();
    });
    newest = shown;
    Object.assign(box, { ignoreFocusOut: true }).show();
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

type PickOptions = Pick<vscode.QuickPickOptions, 'title' | 'placeHolder' | 'matchOnDescription'>;

function pickerOf<Item extends vscode.QuickPickItem>(
  items: readonly Item[],
  { title, placeHolder: placeholder, matchOnDescription = false }: PickOptions,
): vscode.QuickPick<Item> {
  return Object.assign(vscode.window.createQuickPick<Item>(), {
    items,
    title,
    placeholder,
    matchOnDescription,
  });
}

/** Items that are still loading get a picker that is busy. If they fail, it closes with their error. */
export function pick<Item extends vscode.QuickPickItem>(
  items: readonly Item[] | Promise<Item[]>,
  options: PickOptions,
): Promise<Item | undefined> {
  const picker = pickerOf(items instanceof Promise ? [] : items, options);
  picker.busy = items instanceof Promise;
  const answer = untilAnswered(picker, () => picker.selectedItems[0]);
  if (!(items instanceof Promise)) return answer;
  const loaded = items.then(
    (all) => (Object.assign(picker, { items: all, busy: false }), answer),
    (error: unknown) => {
      picker.hide();
      throw error;
    },
  );
  return Promise.race([answer, loaded]);
}

/** Those that are `picked` are ticked at first. */
export function pickMany<Item extends vscode.QuickPickItem>(
  items: readonly Item[],
  options: PickOptions,
): Promise<Item[] | undefined> {
  const picker = pickerOf(items, options);
  picker.canSelectMany = true;
  picker.selectedItems = items.filter(({ picked }) => picked);
  return untilAnswered(picker, () => [...picker.selectedItems]);
}

/** A modal dialog. Enter presses the first button. */
export function warn(
  text: string,
  detail: string,
  ...buttons: string[]
): Thenable<string | undefined> {
  return vscode.window.showWarningMessage(text, { modal: true, detail }, ...buttons);
}

export async function confirm(question: string, detail: string, button: string): Promise<boolean> {
  return !!(await warn(question, detail, button));
}

export async function confirmSecret(warning: string, canMask: boolean): Promise<SecretChoice> {
  const detail = vscode.l10n.t(
    'It would stay in the archives of your server and of everyone who gets it.',
  );
  const [mask, send] = [vscode.l10n.t('Mask and Send'), vscode.l10n.t('Send Anyway')];
  const answer = await warn(plain(warning), detail, ...(canMask ? [mask, send] : [send]));
  if (answer === undefined) return undefined;
  return answer === mask ? 'mask' : 'send';
}
