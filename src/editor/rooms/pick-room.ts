import * as vscode from 'vscode';
import type { AccountHandle } from '../../account/handle';
import { badInput } from '../../model/problem';
import type { Room } from '../../model/rooms/room';
import type { Directory } from '../../view/directory';
import { commandsFor } from '../../view/rooms/actions';
import { handleOf } from '../../view/sign-in/choose-account';
import { addressIn, type CommandContext } from '../command';
import type { Panels } from '../panel/panels';
import { pickPerson } from '../people/pick-address';

export interface PickedRoom {
  directory: Directory;
  handle: AccountHandle;
  room: Room;
}

/** `command`, a name from `commandsFor`, limits the choice to the rooms where that command applies. */
export type PickRoom = (
  title: string,
  who: unknown,
  via: unknown,
  command?: string,
) => Promise<PickedRoom | undefined>;

/** Uses the room in the arguments, or else that of the active panel, or else asks the user. */
export function roomPicker(context: CommandContext, panels: Panels): PickRoom {
  return async (title, who, via, name) => {
    const list = ({ rooms }: Directory): string[] =>
      [...rooms.values()]
        .filter((room) =>
          name ? commandsFor(room).some(({ command }) => command === name) : room.isWanted,
        )
        .map(({ address }) => address);
    const { active } = panels;
    const isAtOne = active && list(context.directories.of(active.account)).includes(active.address);
    const pickList = {
      list,
      prompt: vscode.l10n.t('Pick a room'),
      none: vscode.l10n.t('There is no room in which you may do this'),
    };
    const person = await pickPerson(
      context,
      title,
      { who: addressIn(who) === undefined && isAtOne ? active : who, via },
      pickList,
    );
    if (!person) return undefined;
    const { directory, address } = person;
    const room = directory.rooms.get(address.trim().toLowerCase()) ?? directory.rooms.get(address);
    if (!room) throw badInput(vscode.l10n.t('You are not in {0}. Join it first.', address));
    return { directory, room, handle: handleOf(directory) };
  };
}
