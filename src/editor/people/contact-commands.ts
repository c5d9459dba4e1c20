import * as vscode from 'vscode';
import { compareNames } from '../../model/l10n';
import { contactAddress } from '../../stanza/addresses/typed-address';
import { oneLine } from '../../view/plain-text';
import { handleOf } from '../../view/sign-in/choose-account';
import { ask, pickMany, warn } from '../ask';
import {
  accountIn,
  accountRowIn,
  addressIn,
  fieldIn,
  textIn,
  type CommandContext,
  type Commands,
} from '../command';
import { pickAccount } from '../sign-in/pick-account';
import { pickPerson, type Person } from './pick-address';

export function contactCommands(context: CommandContext): Commands {
  const answer = (accept: boolean) => async (who: unknown, via: unknown) => {
    if (addressIn(who) === undefined) return;
    const person = await pickPerson(context, vscode.l10n.t('Answer Request'), { who, via });
    if (person) await handleOf(person.directory).answerRequest(person.address, accept);
  };

  return {
    acceptRequest: answer(true),
    refuseRequest: answer(false),

    async addContact(who, name, via) {
      // From the view's title bar the argument is whichever row has the focus.
      const isStranger = fieldIn(who, 'kind') === 'stranger';
      const value = isStranger ? addressIn(who) : undefined;
      const account = textIn(via) ?? (isStranger ? accountIn(who) : accountRowIn(who));
      const directory = await pickAccount(context, vscode.l10n.t('Add Contact'), {
        account,
        person: textIn(who),
      });
      if (!directory) return;
      const handle = handleOf(directory);
      const add = (address: string): Promise<void> => handle.addContact(address, textIn(name));
      if (typeof who === 'string') return add(who);
      await ask({
        title: vscode.l10n.t('Add Contact'),
        prompt: vscode.l10n.t(
          "The contact's address. They will be asked to share when they are online.",
        ),
        placeholder: 'ana@example.org',
        value,
        check: (text) => add(text === value ? text : contactAddress(text).toString()),
      });
    },

    async renameContact(who, given, via) {
      const person = await pickPerson(context, vscode.l10n.t('Rename Contact'), { who, via });
      if (!person) return;
      const { directory, address } = person;
      const rename = async (name: string): Promise<void> =>
        handleOf(directory).editContact(address, { name });
      if (typeof given === 'string') return rename(given);
      const contact = directory.contacts.get(address);
      await ask({
        title: vscode.l10n.t('Rename Contact'),
        prompt: vscode.l10n.t('Your name for {0}. Leave it empty to use their own.', address),
        value: contact?.named ? contact.name : '',
        check: rename,
      });
    },

    async groupContact(who, given, via) {
      const person = await pickPerson(context, vscode.l10n.t('Set Groups'), { who, via });
      if (!person) return;
      const groups = Array.isArray(given) ? given.map(String) : await pickGroups(person);
      if (groups) await handleOf(person.directory).editContact(person.address, { groups });
    },

    async removeContact(who, via) {
      const person = await pickPerson(context, vscode.l10n.t('Remove Contact'), { who, via });
      if (!person) return;
      const { directory, address } = person;
      const detail = vscode.l10n.t(
        'You stop seeing when each other is online. Your history with them stays.',
      );
      const question = vscode.l10n.t(
        'Remove {0} from your contacts?',
        oneLine(directory.nameOf(address)),
      );
      const isSure =
        typeof who === 'string' || (await warn(question, detail, vscode.l10n.t('Remove')));
      if (isSure) await handleOf(directory).removeContact(address);
    },
  };
}

async function pickGroups({ directory, address }: Person): Promise<string[] | undefined> {
  const title = vscode.l10n.t('Groups for {0}', oneLine(directory.nameOf(address), 60));
  const own = directory.contacts.get(address)?.groups ?? [];
  const all = [...new Set([...directory.contacts.values()].flatMap(({ groups }) => groups))];
  const choices: (vscode.QuickPickItem & { group?: string })[] = [
    ...all
      .sort(compareNames)
      .map((group) => ({ group, label: oneLine(group), picked: own.includes(group) })),
    { label: `$(add) ${vscode.l10n.t('New Group…')}`, alwaysShow: true },
  ];
  const picked = all.length > 0 ? await pickMany(choices, { title }) : choices;
  if (!picked) return undefined;

  const groups = picked.flatMap(({ group }) => group ?? []);
  if (groups.length === picked.length) return groups;
  const added = await ask({ title, prompt: vscode.l10n.t("The new group's name") });
  return added === undefined ? undefined : [...groups, added];
}
