import * as vscode from 'vscode';
import type { PanelIdentity } from '../../model/panel/panel';
import { toProblem } from '../../model/problem';
import { contactAddress } from '../../stanza/addresses/typed-address';
import type { Directory } from '../../view/directory';
import { compareContacts } from '../../view/people/person';
import { plain } from '../../view/plain-text';
import { candidates } from '../../view/sign-in/choose-account';
import { personItem, recentConversations, wantedRooms } from '../../view/tree/rows';
import { pick, untilAnswered } from '../ask';
import { addressIn, fieldIn, textIn, type CommandContext } from '../command';
import { iconUri } from '../icon';
import { pickAccount } from '../sign-in/pick-account';

/** A person or a room, with the account through which the user knows them. */
export interface Person {
  directory: Directory;
  address: string;
}

type Choice = vscode.QuickPickItem & Person;

export const PICK_LISTS = {
  contacts: {
    list: (directory: Directory): string[] =>
      [...directory.contacts.values()].sort(compareContacts).map(({ address }) => address),
    prompt: vscode.l10n.t('Pick a contact'),
    none: vscode.l10n.t('You have no contacts yet'),
  },
  conversations: {
    list: (directory: Directory): string[] =>
      recentConversations(directory, Infinity).map(({ address }) => address),
    prompt: vscode.l10n.t('Pick a conversation'),
    none: vscode.l10n.t('You have no conversations'),
  },
  everyone: {
    list: (directory: Directory): string[] => [
      ...new Set([
        ...PICK_LISTS.conversations.list(directory),
        ...wantedRooms(directory),
        ...PICK_LISTS.contacts.list(directory),
      ]),
    ],
    prompt: vscode.l10n.t('Pick a person or a room'),
    none: vscode.l10n.t('You have no contacts or conversations yet'),
  },
};

function describe({ directory }: Person, shown: string): string {
  return plain(
    directory.isOneOfSeveral
      ? vscode.l10n.t('{0} via {1}', shown, directory.address).trim()
      : shown,
  );
}

export function toChoice({ icons }: CommandContext, person: Person): Choice {
  const { directory, address } = person;
  const { label, availability } = personItem(directory, { kind: 'contact', address });
  const description = describe(person, directory.nameOf(address).includes(address) ? '' : address);
  return {
    ...person,
    label,
    description,
    iconPath: iconUri(icons.of(directory, address, availability)),
  };
}

/** The person that a command is for: taken from its arguments or its tree row, or else picked by the user. */
export async function pickPerson(
  context: CommandContext,
  title: string,
  { who, via }: { who: unknown; via: unknown },
  { list, prompt, none } = PICK_LISTS.contacts,
): Promise<Person | undefined> {
  const address = addressIn(who);
  const account = textIn(via) ?? fieldIn(who, 'account');
  if (address !== undefined) {
    const directory = await pickAccount(context, title, { account, person: address });
    return directory && { directory, address };
  }
  const choices = (await candidates(context.directories, { account })).flatMap((directory) =>
    list(directory).map((one) => toChoice(context, { directory, address: one })),
  );
  const placeHolder = choices.length > 0 ? prompt : none;
  return pick(choices, { title, placeHolder, matchOnDescription: true });
}

/** The conversation to send something to: taken from a command's arguments, or else picked by the user. */
export async function pickRecipient(
  context: CommandContext,
  title: string,
  who: unknown,
  via: unknown,
): Promise<PanelIdentity | undefined> {
  const words = { title, verb: vscode.l10n.t('Send to') };
  const person =
    typeof who === 'string'
      ? await pickPerson(context, title, { who, via })
      : await pickAddress(context, await candidates(context.directories, {}), words);
  if (!person) return undefined;
  const { directory, address } = person;
  return panelOf(
    directory,
    directory.knows(address) ? address : contactAddress(address).toString(),
  );
}

/** Normalises the address, so that all of its spellings open the same panel. */
export async function panelOf(directory: Directory, address: string): Promise<PanelIdentity> {
  const { account, conversations } = directory;
  const isSettled = !account || conversations.has(address);
  return {
    account: directory.address,
    address: isSettled ? address : await account.conversationWith(address),
  };
}

/** Offers the recent conversations and the contacts, and takes any address that is typed. */
export function pickAddress(
  context: CommandContext,
  accounts: Directory[],
  { title, verb } = {
    title: vscode.l10n.t('Start Conversation'),
    verb: vscode.l10n.t('Write to'),
  },
): Promise<Person | undefined> {
  const { list } = PICK_LISTS.everyone;
  const known = accounts.flatMap((directory) =>
    list(directory).map((address) => toChoice(context, { directory, address })),
  );

  const picker = vscode.window.createQuickPick<Choice>();
  picker.title = title;
  picker.placeholder = vscode.l10n.t('Pick a contact, or type an address like ana@example.org');
  picker.matchOnDescription = true;
  picker.items = known;
  const readTyped = (): { typed: Person[]; errorText?: string } => {
    try {
      const address = contactAddress(picker.value).toString();
      return { typed: accounts.map((directory) => ({ directory, address })) };
    } catch (error) {
      return { typed: [], errorText: plain(toProblem(error).message) };
    }
  };

  picker.onDidChangeValue(() => {
    const isListed = ({ directory, address }: Person): boolean =>
      address === picker.value &&
      known.some((choice) => choice.directory === directory && choice.address === address);
    // The label is not the address, since the picker ranks by label and a matching contact should come first.
    const typed = readTyped()
      .typed.filter((person) => !isListed(person))
      .map((person) => ({
        ...person,
        label: verb,
        description: describe(person, person.address),
        alwaysShow: true,
        iconPath: new vscode.ThemeIcon('add'),
      }));
    if (typed.length > 0 || picker.items.length !== known.length)
      picker.items = [...known, ...typed];
  });

  return untilAnswered(picker, () => {
    const person = picker.selectedItems[0] ?? readTyped().typed[0];
    if (!person) picker.title = readTyped().errorText;
    return person;
  });
}
