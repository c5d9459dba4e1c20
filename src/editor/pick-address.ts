import * as vscode from 'vscode';
import { toProblem } from '../model/problem';
import { contactAddress } from '../stanza/typed-address';
import { compareContacts } from '../view/person';
import { plain } from '../view/plain-text';
import { personLook, recentConversations } from '../view/tree-rows';
import { STAY_OPEN } from './ask';
import type { CommandContext } from './command';
import { iconUri } from './icon';

interface Choice extends vscode.QuickPickItem {
  address: string;
}

function toChoice({ directory, icons }: CommandContext, address: string): Choice {
  const { label, availability } = personLook(directory, { kind: 'contact', address });
  const description = directory.nameOf(address).includes(address) ? undefined : plain(address);
  return { address, label, description, iconPath: iconUri(icons.of(address, availability)) };
}

function sortedContacts({ directory }: CommandContext): string[] {
  return [...directory.contacts.values()].sort(compareContacts).map(({ address }) => address);
}

export async function pickContact(
  context: CommandContext,
  title: string,
): Promise<string | undefined> {
  const choices = sortedContacts(context).map((address) => toChoice(context, address));
  const placeHolder = choices.length > 0 ? 'Pick a contact' : 'You have no contacts yet';
  return (
    await vscode.window.showQuickPick(choices, {
      ...STAY_OPEN,
      title,
      placeHolder,
      matchOnDescription: true,
    })
  )?.address;
}

/** Offers the recent conversations and the contacts, and takes any address that is typed. */
export function pickAddress(context: CommandContext): Promise<string | undefined> {
  const recent = recentConversations(context.directory, Infinity).map(({ address }) => address);
  const addresses = new Set([...recent, ...sortedContacts(context)]);
  const known = [...addresses].map((address) => toChoice(context, address));

  const picker = Object.assign(vscode.window.createQuickPick<Choice>(), STAY_OPEN);
  picker.title = 'Start Conversation';
  picker.placeholder = 'Pick a contact, or type an address like ana@example.org';
  picker.matchOnDescription = true;
  picker.items = known;
  const readTyped = (): { address?: string; complaint?: string } => {
    try {
      return { address: contactAddress(picker.value).toString() };
    } catch (error) {
      return { complaint: plain(toProblem(error).message) };
    }
  };

  picker.onDidChangeValue(() => {
    const { address } = readTyped();
    if (address === undefined) {
      if (picker.items.length !== known.length) picker.items = known;
      return;
    }
    // No label: the picker ranks by that, and a contact who matches should come first.
    const typed = { address, label: 'Write to', description: plain(address), alwaysShow: true };
    const isListed = addresses.has(address) && address === picker.value;
    picker.items = isListed
      ? known
      : [...known, { ...typed, iconPath: new vscode.ThemeIcon('add') }];
  });

  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      const address = picker.selectedItems[0]?.address ?? readTyped().address;
      if (address === undefined) {
        picker.title = readTyped().complaint;
        return;
      }
      resolve(address);
      picker.hide();
    });
    picker.onDidHide(() => {
      resolve(undefined);
      picker.dispose();
    });
    picker.show();
  });
}
