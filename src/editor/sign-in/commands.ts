import * as vscode from 'vscode';
import { badInput, type Problem, type ProblemCode } from '../../model/problem';
import { plain } from '../../view/plain-text';
import type { ThisWindow } from '../../windows/this-window';
import { pick, warn } from '../ask';
import { accountIn, accountRowIn, textIn, type CommandContext, type Commands } from '../command';
import { withSpinner } from '../progress';
import { askAboutBinding, askAboutMissingKey, askAboutRemote, askToAllowPlain } from './consent';
import { pickAccount } from './pick-account';
import { askForAddress, askForNewPassword, askToTrust, signIn } from './sign-in';

const KEEP = vscode.l10n.t('Keep History');
const DELETE = vscode.l10n.t('Delete History');

export function accountCommands(context: CommandContext, thisWindow: ThisWindow): Commands {
  const { directories } = context;
  const named = (argument: unknown): string | undefined =>
    textIn(argument) ?? accountRowIn(argument);

  /** Accounts that are signed out are offered too, since their history is still on disk. */
  async function pickToRemove(given: string | undefined): Promise<string | undefined> {
    await directories.settled;
    const { accounts, signedOut, problem } = directories.state;
    const all = [...accounts.map(({ address }) => address), ...signedOut];
    const possible = all.filter((address) => address === (given?.trim().toLowerCase() ?? address));
    if (possible.length === 1) return possible[0];
    if (possible.length === 0) {
      const why = given
        ? vscode.l10n.t('{0} is not one of your accounts.', given)
        : vscode.l10n.t('There is no account to remove.');
      throw badInput(problem?.message ?? why);
    }
    const choices = possible.map((address) => ({
      address,
      label: plain(address),
      description: signedOut.includes(address) ? vscode.l10n.t('Signed out') : undefined,
    }));
    const options = {
      title: vscode.l10n.t('Remove Account'),
      placeHolder: vscode.l10n.t('Pick an account'),
    };
    return (await pick(choices, options))?.address;
  }

  const stoppedBy = (
    code: ProblemCode,
    account: string | undefined,
  ): { address?: string; problem?: Problem } =>
    directories.all.find(
      ({ address, problem }) => problem?.code === code && address === (account ?? address),
    ) ?? {};

  /** Shows progress, since deleting the history waits for the server to withdraw the encryption device. */
  function remove(address: string, deleteHistory: boolean): Thenable<void> {
    const title = plain(vscode.l10n.t('Removing {0}', address));
    return withSpinner(title, () => thisWindow.signOut(address, deleteHistory));
  }

  return {
    signIn(address, password) {
      const stopped = directories.all.find(({ problem }) => problem)?.address;
      const given = { address: named(address), password: textIn(password) };
      return signIn(thisWindow, directories, given, stopped ?? directories.state.signedOut.at(-1));
    },

    addAccount: (address, password) =>
      signIn(thisWindow, directories, { address: textIn(address), password: textIn(password) }),

    createAccount: (address, password) =>
      signIn(thisWindow, directories, {
        address: textIn(address),
        password: textIn(password),
        register: true,
      }),

    async changePassword(which) {
      const title = vscode.l10n.t('Change Password');
      const { address } = (await pickAccount(context, title, { account: named(which) })) ?? {};
      const password = address && (await askForNewPassword(title, address));
      if (!address || !password) return;
      await thisWindow.ask('changePassword', address, password);
      void vscode.window.showInformationMessage(
        vscode.l10n.t('Your password is changed. Your other devices need the new one.'),
      );
    },

    async signOut(which) {
      await directories.settled;
      if (directories.all.length === 0) return;
      const directory = await pickAccount(context, vscode.l10n.t('Sign Out'), {
        account: named(which),
      });
      if (directory) await thisWindow.signOut(directory.address);
    },

    async removeAccount(which, deleteHistory) {
      const address = await pickToRemove(named(which));
      if (address === undefined) return;
      if (typeof deleteHistory === 'boolean') return remove(address, deleteHistory);
      const detail = vscode.l10n.t(
        'Natter forgets its password. Its history on this computer can be kept, or deleted along with drafts, unsent messages and this device for encryption. The account itself, and the history that its server keeps, stay as they are.',
      );
      const question = plain(vscode.l10n.t('Remove {0} from Natter?', address));
      const choice = await warn(question, detail, KEEP, DELETE);
      if (choice) await remove(address, choice === DELETE);
    },

    reconnect: (which) => thisWindow.reconnect(named(which)),

    async reviewRemoteSettings(which) {
      await directories.settled;
      const title = vscode.l10n.t('Review Remote Settings');
      // If a first sign-in failed because a remote value was ignored, there is no account to pick yet.
      const address =
        named(which) ??
        (directories.all.length > 0
          ? (await pickAccount(context, title, {}))?.address
          : await askForAddress(directories.state.signedOut.at(-1)));
      if (address) await askAboutRemote(thisWindow, address);
    },

    async reviewPlainPassword(which) {
      const { address, problem } = stoppedBy('plain-password', accountIn(which));
      if (address && problem && (await askToAllowPlain(address, problem))) {
        await thisWindow.ask('allowPlain', address);
      }
    },

    async reviewChannelBinding(which) {
      const { address, problem } = stoppedBy('binding-lost', accountIn(which));
      if (!address || !problem) return;
      const choice = await askAboutBinding(address, problem);
      if (choice === 'again') await thisWindow.reconnect(address);
      if (choice === 'unbound') await thisWindow.ask('allowUnbound', address);
    },

    async reviewMissingKey(which) {
      let { address, problem } = stoppedBy('no-key', accountIn(which));
      while (address && problem) {
        const choice = await askAboutMissingKey(address, problem);
        if (!choice) return;
        if (choice === 'again') await thisWindow.reconnect(address);
        else await thisWindow.ask('allowNewDevice', address);
        ({ address, problem } = stoppedBy('no-key', address));
      }
    },

    async reviewCertificate(which) {
      const { address, problem } = stoppedBy('untrusted-certificate', accountIn(which));
      if (address && problem?.certificate && (await askToTrust(problem))) {
        await thisWindow.ask('trust', address, problem.certificate.fingerprint);
      }
    },
  };
}
