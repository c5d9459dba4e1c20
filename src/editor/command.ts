import * as vscode from 'vscode';
import type { AccountHandle } from '../model/account';
import { toProblem } from '../model/problem';
import type { Directory } from '../view/directory';
import type { Icons } from '../view/icons';
import { showProblem } from './status-bar';

export type Commands = Record<string, (...args: unknown[]) => unknown>;

export interface CommandContext {
  directory: Directory;
  icons: Icons;
  /** Rejects, with what to do about it, if no account is open in this window. */
  account: () => Promise<AccountHandle>;
}

export function textIn(argument: unknown): string | undefined {
  return typeof argument === 'string' ? argument : undefined;
}

/** Text from a key binding or a program, or a row from the tree's menus. */
export function addressIn(argument: unknown): string | undefined {
  return (
    textIn(argument) ?? textIn((argument as { address?: unknown } | null | undefined)?.address)
  );
}

/** Whatever a command throws is shown to the user. */
export function register(commands: Commands): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`natter.${name}`, async (...args: unknown[]) => {
        try {
          return await run(...args);
        } catch (error) {
          void showProblem(toProblem(error).message);
          return undefined;
        }
      }),
    ),
  );
}
