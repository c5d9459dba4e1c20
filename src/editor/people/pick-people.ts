import * as vscode from 'vscode';
import { toProblem } from '../../model/problem';
import { contactAddress } from '../../stanza/addresses/typed-address';
import type { Directory } from '../../view/directory';
import { plain } from '../../view/plain-text';
import { untilAnswered } from '../ask';
import type { CommandContext } from '../command';
import { PICK_LISTS, toChoice } from './pick-address';

/** Takes the contacts that are ticked and the addresses that are typed, or else the contact that has the focus. */
export function pickPeople(
  context: CommandContext,
  directory: Directory,
  title: string,
  except: string[] = [],
): Promise<string[] | undefined> {
  const picker = vscode.window.createQuickPick<ReturnType<typeof toChoice>>();
  Object.assign(picker, {
    title,
    placeholder: vscode.l10n.t('Tick contacts, or type addresses with commas between them'),
    canSelectMany: true,
    matchOnDescription: true,
    items: PICK_LISTS.contacts
      .list(directory)
      .filter((address) => !except.includes(address))
      .map((address) => toChoice(context, { directory, address })),
  });

  /** A piece of a contact's address may be an address too, but was typed to find the contact. */
  const isFilter = (typed: string): boolean => {
    const piece = typed.trim().toLowerCase();
    const { contacts } = directory;
    return (
      !contacts.has(piece) && [...contacts.keys()].some((address) => address.startsWith(piece))
    );
  };

  return untilAnswered(picker, () => {
    try {
      const parts = picker.value.includes('@')
        ? picker.value.split(',').filter((part) => !isFilter(part))
        : [];
      const typed = parts.flatMap((part) => (part.trim() ? contactAddress(part).toString() : []));
      const { selectedItems, activeItems } = picker;
      const picked = selectedItems.length + typed.length > 0 ? selectedItems : activeItems;
      const all = [...new Set([...picked.map(({ address }) => address), ...typed])];
      return all.length > 0 ? all : undefined;
    } catch (error) {
      picker.title = plain(toProblem(error).message);
      return undefined;
    }
  });
}
