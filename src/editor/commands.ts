import * as vscode from 'vscode';
import type { AccountHandle } from '../model/account';
import { NatterError, toProblem } from '../model/problem';
import { Jid } from '../stanza/jid';
import { contactAddress } from '../stanza/typed-address';
import type { Directory } from '../view/directory';
import { describeStatus } from '../view/status';
import type { CurrentAccount } from '../windows/current-account';
import { ask } from './ask';
import type { Panels } from './panels';
import { pickAddress } from './pick-address';
import { askToTrust, signIn } from './sign-in';
import { showProblem } from './status-bar';

export interface CommandContext {
  current: CurrentAccount;
  directory: Directory;
  panels: Panels;
  log: vscode.LogOutputChannel;
}

/** A command's argument: text from a key binding or a program, or a row from the tree's menus. */
function addressIn(argument: unknown): string | undefined {
  const value =
    typeof argument === 'object' ? (argument as { address?: unknown } | null)?.address : argument;
  return textIn(value);
}

function textIn(argument: unknown): string | undefined {
  return typeof argument === 'string' ? argument : undefined;
}

export function registerCommands({
  current,
  directory,
  panels,
  log,
}: CommandContext): vscode.Disposable {
  async function account(): Promise<AccountHandle> {
    if (directory.standing.kind === 'starting') await current.restore();
    if (directory.account) return directory.account;
    throw new NatterError(
      'closed',
      describeStatus(directory)?.notice ?? 'Sign in to Natter first.',
    );
  }

  const answer = (accept: boolean) => async (who: unknown) => {
    const address = addressIn(who);
    if (address !== undefined) await (await account()).answerRequest(address, accept);
  };

  const commands: Record<string, (...args: unknown[]) => unknown> = {
    signIn: (address, password) =>
      signIn(current, directory, { address: textIn(address), password: textIn(password) }),
    signOut: () => current.signOut(),
    reconnect: () => void current.reconnect(),
    showLog: () => log.show(),

    async reviewCertificate() {
      const { problem } = directory;
      if (problem?.certificate && (await askToTrust(problem))) {
        await current.trust(problem.certificate.fingerprint);
      }
    },

    async startConversation(who) {
      await account();
      const address = textIn(who) ?? (await pickAddress(directory));
      if (address === undefined) return;
      const isKnown = directory.conversations.has(address) || directory.contacts.has(address);
      panels.open(isKnown ? address : Jid.fromInput(address).bare.toString());
    },

    async addContact(who, name) {
      const handle = await account();
      const add = (address: string): Promise<void> => handle.addContact(address, textIn(name));
      if (typeof who === 'string') return add(who);
      await ask({
        title: 'Add Contact',
        prompt: "The contact's address. They will be asked to share when they are online.",
        placeholder: 'ana@example.org',
        // From the view's title bar the argument is whichever row has the focus.
        value: isStranger(who) ? addressIn(who) : undefined,
        check: (text) => add(contactAddress(text).toString()),
      });
    },

    acceptRequest: answer(true),
    refuseRequest: answer(false),

    async markRead(who) {
      const address = addressIn(who);
      if (address !== undefined) await (await account()).markRead(address);
    },
  };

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

function isStranger(argument: unknown): boolean {
  return (argument as { kind?: unknown } | null | undefined)?.kind === 'stranger';
}
