import * as vscode from 'vscode';
import { toProblem } from '../model/problem';
import { Jid } from '../stanza/jid';
import type { Directory } from '../view/directory';
import { compareContacts } from '../view/person';
import { plain } from '../view/plain-text';
import { personLook, recentConversations } from '../view/tree-rows';
import { presenceIcon } from './tree';

/** Shows why `read` refuses the text, once there is some. */
export function validateWith(
  read: (text: string) => unknown,
): (text: string) => string | undefined {
  return (text) => {
    try {
      read(text);
      return undefined;
    } catch (error) {
      // Half an address is no mistake yet, so it gets a hint rather than a diagnosis.
      const unfinished = /^[^@]*@?$/.test(text.trim()) && !/\s/.test(text.trim());
      return unfinished
        ? 'An address looks like ana@example.org.'
        : plain(toProblem(error).message);
    }
  };
}

/** A person's or a service's bare address. A single word is more likely a name to search for. */
export function readAddress(text: string): string {
  const jid = Jid.fromInput(text).bare;
  if (jid.isDomain && !jid.domain.includes('.'))
    throw new Error('An address looks like ana@example.org.');
  return jid.toString();
}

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
  const typedAddress = (): string | undefined =>
    validateWith(readAddress)(picker.value) === undefined ? readAddress(picker.value) : undefined;

  picker.onDidChangeValue(() => {
    const address = typedAddress();
    if (address === undefined) {
      if (picker.items !== known && picker.items.length !== known.length) picker.items = known;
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
      const address = picker.selectedItems[0]?.address ?? typedAddress();
      if (address === undefined) {
        picker.title = validateWith(readAddress)(picker.value);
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
