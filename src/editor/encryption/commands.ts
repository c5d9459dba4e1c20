import * as vscode from 'vscode';
import type { EncryptionMode } from '../../model/encryption/encryption';
import { labelOf } from '../../view/people/person';
import { handleOf } from '../../view/sign-in/choose-account';
import { pick } from '../ask';
import { accountRowIn, addressIn, textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson } from '../people/pick-address';
import { pickAccount } from '../sign-in/pick-account';

const MODES = [
  {
    mode: 'omemo',
    label: `$(lock) ${vscode.l10n.t('Encrypted')}`,
    description: vscode.l10n.t('End to end, with OMEMO'),
  },
  {
    mode: 'none',
    label: `$(unlock) ${vscode.l10n.t('Not Encrypted')}`,
    description: vscode.l10n.t('The servers can read it'),
  },
] as const;

export function encryptionCommands(context: CommandContext, panels: Panels): Commands {
  const personFor = (title: string, who: unknown, via: unknown): ReturnType<typeof pickPerson> =>
    pickPerson(context, title, { who: who ?? panels.active, via }, PICK_LISTS.everyone);

  return {
    async setEncryption(who, given, via) {
      const person = await personFor(vscode.l10n.t('Set Encryption'), who, via);
      if (!person) return;
      const { directory, address } = person;
      const heading = vscode.l10n.t('Encryption for {0}', labelOf(directory, address));
      const mode = textIn(given) ?? (await pick(MODES, { title: heading }))?.mode;
      if (mode !== undefined)
        await handleOf(directory).setEncryption(address, mode as EncryptionMode);
    },

    /** Outside a conversation, shows the user's own devices. */
    async showDevices(who, via) {
      const title = vscode.l10n.t('Show Encryption Devices');
      const account = textIn(via) ?? accountRowIn(who);
      if (addressIn(who ?? panels.active) === undefined) {
        const directory = await pickAccount(context, title, { account });
        if (directory) panels.openDevices(directory, undefined);
        return;
      }
      const person = await personFor(title, who, via);
      if (person) panels.openDevices(person.directory, person.address);
    },

    async resetEncryption(who, via) {
      const person = await personFor(vscode.l10n.t('Reset Encryption'), who, via);
      if (!person) return;
      await handleOf(person.directory).resetEncryption(person.address);
      void vscode.window.showInformationMessage(
        vscode.l10n.t('New sessions have begun. Ask them to send again what could not be read.'),
      );
    },
  };
}
