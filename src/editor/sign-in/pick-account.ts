import * as vscode from 'vscode';
import type { Directory } from '../../view/directory';
import { plain } from '../../view/plain-text';
import { candidates } from '../../view/sign-in/choose-account';
import { describeStatus } from '../../view/sign-in/status';
import { pick } from '../ask';
import { accountRowIn, textIn, type CommandContext } from '../command';

/** Asks only if several accounts are possible. Resolves with `undefined` if the user cancels. */
export async function pickAccount(
  { directories }: CommandContext,
  title: string,
  hints: { account?: string; person?: string },
): Promise<Directory | undefined> {
  const possible = await candidates(directories, hints);
  if (possible.length === 1) return possible[0];
  const choices = possible.map((directory) => ({
    directory,
    label: plain(directory.address),
    description: describeStatus(directory).word,
  }));
  const options = { title, placeHolder: vscode.l10n.t('Pick an account') };
  return (await pick(choices, options))?.directory;
}

/** For a command that takes an account's row first, or the account's address last. */
export function pickAccountOf(
  context: CommandContext,
  title: string,
  row: unknown,
  via: unknown,
): Promise<Directory | undefined> {
  return pickAccount(context, title, { account: textIn(via) ?? accountRowIn(row) });
}
