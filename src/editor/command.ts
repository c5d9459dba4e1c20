import * as vscode from 'vscode';
import { toProblem } from '../model/problem';
import type { Directories } from '../view/directories';
import type { Icons } from '../view/people/icons';
import { showProblem } from './sign-in/status-bar';

export type Commands = Record<string, (...args: unknown[]) => unknown>;

export interface CommandContext {
  directories: Directories;
  icons: Icons;
}

export function textIn(argument: unknown): string | undefined {
  return typeof argument === 'string' ? argument : undefined;
}

/** A path from a key binding or a program, or a file from a menu. */
export function uriIn(argument: unknown): vscode.Uri | undefined {
  if (typeof argument === 'string') return vscode.Uri.file(argument);
  return argument instanceof vscode.Uri ? argument : undefined;
}

/** A field of an argument that may be a row of the tree. */
export function fieldIn(
  argument: unknown,
  name: 'kind' | 'address' | 'account',
): string | undefined {
  return textIn((argument as Record<string, unknown> | null | undefined)?.[name]);
}

/** The address in a command's argument: text from a key binding or a program, or a row of the tree. */
export function addressIn(argument: unknown): string | undefined {
  return textIn(argument) ?? fieldIn(argument, 'address');
}

/** Like `addressIn`, for the address of one of the user's accounts. */
export function accountIn(argument: unknown): string | undefined {
  return textIn(argument) ?? fieldIn(argument, 'account');
}

/** Accepts only an account's row, since a view's title bar passes whichever row has the focus. */
export function accountRowIn(argument: unknown): string | undefined {
  return fieldIn(argument, 'kind') === 'account' ? accountIn(argument) : undefined;
}

/** Shows the user any error that a command throws, unless the user declined a prompt. */
export function register(commands: Commands): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`natter.${name}`, async (...args: unknown[]) => {
        try {
          return await run(...args);
        } catch (error) {
          const { code, message } = toProblem(error);
          if (code !== 'declined') void showProblem(message);
          return undefined;
        }
      }),
    ),
  );
}
