import type * as vscode from 'vscode';
import type { AccountHandle } from '../model/account';
import { NatterError } from '../model/problem';
import { Jid } from '../stanza/jid';
import { describeStatus } from '../view/status';
import type { CurrentAccount } from '../windows/current-account';
import { addressIn, register, textIn, type CommandContext } from './command';
import { contactCommands } from './contact-commands';
import type { Panels } from './panels';
import { pickAddress } from './pick-address';
import { profileCommands } from './profile-commands';
import { askToTrust, signIn } from './sign-in';

export interface CommandOptions extends Omit<CommandContext, 'account'> {
  current: CurrentAccount;
  panels: Panels;
  log: vscode.LogOutputChannel;
}

export function registerCommands({
  current,
  directory,
  icons,
  panels,
  log,
}: CommandOptions): vscode.Disposable {
  async function account(): Promise<AccountHandle> {
    if (directory.standing.kind === 'starting') await current.restore();
    if (directory.account) return directory.account;
    throw new NatterError(
      'closed',
      describeStatus(directory)?.notice ?? 'Sign in to Natter first.',
    );
  }
  const context = { directory, icons, account };

  return register({
    ...contactCommands(context),
    ...profileCommands(context),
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
      const address = textIn(who) ?? (await pickAddress(context));
      if (address === undefined) return;
      panels.open(directory.knows(address) ? address : Jid.fromInput(address).bare.toString());
    },

    async markRead(who) {
      const address = addressIn(who);
      if (address !== undefined) await (await account()).markRead(address);
    },
  });
}
