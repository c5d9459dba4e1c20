import * as vscode from 'vscode';
import { contactAddress } from '../stanza/typed-address';
import { compareNames } from '../view/person';
import { oneLine } from '../view/plain-text';
import { ask, STAY_OPEN } from './ask';
import { addressIn, textIn, type CommandContext, type Commands } from './command';
import { pickContact } from './pick-address';

export function contactCommands(context: CommandContext): Commands {
  const { directory, account } = context;

  const answer = (accept: boolean) => async (who: unknown) => {
    const address = addressIn(who);
    if (address !== undefined) await (await account()).answerRequest(address, accept);
  };

  async function whom(who: unknown, title: string): Promise<string | undefined> {
    await account();
    return addressIn(who) ?? pickContact(context, title);
  }

  return {
    acceptRequest: answer(true),
    refuseRequest: answer(false),

    async addContact(who, name) {
      const handle = await account();
      const add = (address: string): Promise<void> => handle.addContact(address, textIn(name));
      if (typeof who === 'string') return add(who);
      // From the view's title bar the argument is whichever row has the focus.
      const row = addressIn(who);
      const value = row !== undefined && !directory.contacts.has(row) ? row : undefined;
      await ask({
        title: 'Add Contact',
        prompt: "The contact's address. They will be asked to share when they are online.",
        placeholder: 'ana@example.org',
        value,
        check: (text) => add(text === value ? text : contactAddress(text).toString()),
      });
    },

    async renameContact(who, given) {
      const address = await whom(who, 'Rename Contact');
      if (address === undefined) return;
      const rename = async (name: string): Promise<void> =>
        (await account()).editContact(address, { name });
      if (typeof given === 'string') return rename(given);
      const contact = directory.contacts.get(address);
      await ask({
        title: 'Rename Contact',
        prompt: `Your name for ${address}. Leave it empty to use their own.`,
        value: contact?.named ? contact.name : '',
        check: rename,
      });
    },

    async groupContact(who, given) {
      const address = await whom(who, 'Set Groups');
      if (address === undefined) return;
      const groups = Array.isArray(given) ? given.map(String) : await pickGroups(context, address);
      if (groups) await (await account()).editContact(address, { groups });
    },

    async removeContact(who) {
      const address = await whom(who, 'Remove Contact');
      if (address === undefined) return;
      const detail = 'You stop seeing when each other is online. Your history with them stays.';
      const question = `Remove ${oneLine(directory.nameOf(address))} from your contacts?`;
      const isSure =
        typeof who === 'string' ||
        (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Remove'));
      if (isSure) await (await account()).removeContact(address);
    },
  };
}

async function pickGroups(
  { directory }: CommandContext,
  address: string,
): Promise<string[] | undefined> {
  const title = `Groups for ${oneLine(directory.nameOf(address), 60)}`;
  const own = directory.contacts.get(address)?.groups ?? [];
  const all = [...new Set([...directory.contacts.values()].flatMap(({ groups }) => groups))];
  const choices: (vscode.QuickPickItem & { group?: string })[] = [
    ...all
      .sort(compareNames)
      .map((group) => ({ group, label: oneLine(group), picked: own.includes(group) })),
    { label: '$(add) New Group…', alwaysShow: true },
  ];
  const picked =
    all.length > 0
      ? await vscode.window.showQuickPick(choices, { ...STAY_OPEN, title, canPickMany: true })
      : choices;
  if (!picked) return undefined;

  const groups = picked.flatMap(({ group }) => group ?? []);
  if (groups.length === picked.length) return groups;
  const added = await ask({ title, prompt: "The new group's name" });
  return added === undefined ? undefined : [...groups, added];
}
