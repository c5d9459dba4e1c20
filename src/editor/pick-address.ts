import * as vscode from 'vscode';
import { toProblem } from '../model/problem';
import { contactAddress } from '../stanza/typed-address';
import type { Directory } from '../view/directory';
import { compareContacts } from '../view/person';
import { plain } from '../view/plain-text';
import { personLook, recentConversations } from '../view/tree-rows';
import { presenceIcon } from './tree';

interface Choice extends vscode.QuickPickItem {
  address: string;
}

/** Offers the recent conversations and the contacts, and takes any address that is typed. */
export function pickAddress(directory: Directory): Promise<string | undefined> {
  const addresses = new Set([
    ...recentConversations(directory, Infinity).map(({ address }) => address),
    ...[...directory.contacts.values()].sort(compareContacts).map(({ address }) => address),
  ]);
  const known = [...addresses].map((address): Choice => {
    const { label, availability } = personLook(directory, { kind: 'contact', address });
    const description = directory.nameOf(address) === address ? undefined : plain(address);
    return { address, label, description, iconPath: presenceIcon(availability) };
  });

  const picker = vscode.window.createQuickPick<Choice>();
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
