/** The room commands that need no moderator's rights. */
import * as vscode from 'vscode';
import { badInput } from '../../model/problem';
import { contactAddress } from '../../stanza/addresses/typed-address';
import type { Directory } from '../../view/directory';
import { oneLine } from '../../view/plain-text';
import { commandsFor } from '../../view/rooms/actions';
import { groupName, inviteAll } from '../../view/rooms/inviting';
import { handleOf } from '../../view/sign-in/choose-account';
import { ask, pick } from '../ask';
import {
  accountIn,
  accountRowIn,
  addressIn,
  fieldIn,
  textIn,
  type CommandContext,
  type Commands,
} from '../command';
import type { Panels } from '../panel/panels';
import { panelOf } from '../people/pick-address';
import { pickPeople } from '../people/pick-people';
import { withSpinner } from '../progress';
import { pickAccount, pickAccountOf } from '../sign-in/pick-account';
import { joinRoom, pickRoomToJoin } from './join-room';
import { roomPicker } from './pick-room';

const KINDS = [
  {
    value: 'private',
    label: `$(lock) ${vscode.l10n.t('Private Team Room')}`,
    detail: vscode.l10n.t(
      "For those who are invited. They see each other's addresses, and its history is kept.",
    ),
  },
  {
    value: 'public',
    label: `$(globe) ${vscode.l10n.t('Public Channel')}`,
    detail: vscode.l10n.t(
      "Listed on your server and open to anyone. Only moderators see people's addresses.",
    ),
  },
] as const;

/** One address, or a list of them. */
function addressesIn(argument: unknown): string[] | undefined {
  return typeof argument === 'string' || Array.isArray(argument)
    ? [argument].flat().map(String)
    : undefined;
}

export function roomCommands(context: CommandContext, panels: Panels): Commands {
  const pickRoom = roomPicker(context, panels);
  const open = (directory: Directory, address: string | undefined): string | undefined => {
    if (address !== undefined) panels.open({ account: directory.address, address });
    return address;
  };

  return {
    async joinRoom(which, nick, via) {
      const isRoomRow = fieldIn(which, 'kind') === 'room';
      const given = isRoomRow ? addressIn(which) : textIn(which);
      const account = textIn(via) ?? (isRoomRow ? accountIn(which) : accountRowIn(which));
      const directory = await pickAccount(context, vscode.l10n.t('Join Room'), {
        account,
        person: given,
      });
      if (!directory) return undefined;
      // From the view's title bar the argument is whichever row has the focus.
      const isIn = isRoomRow && directory.rooms.get(given ?? '')?.state === 'joined';
      const target = (isIn ? undefined : given) ?? (await pickRoomToJoin(directory));
      return open(directory, target && (await joinRoom(directory, target, { nick: textIn(nick) })));
    },

    async createRoom(given, wanted, via) {
      const title = vscode.l10n.t('Create Room');
      const directory = await pickAccountOf(context, title, given, via);
      if (!directory) return undefined;
      const named = KINDS.find(
        ({ value }) => value === (wanted ?? (typeof given === 'string' && 'private')),
      );
      if (typeof wanted === 'string' && !named)
        throw badInput(vscode.l10n.t('A room is private or public.'));
      const kind = named ?? (await pick(KINDS, { title }));
      if (!kind) return undefined;
      let address: string | undefined;
      const create = async (name: string): Promise<void> => {
        address = await handleOf(directory).createRoom(name, kind.value);
      };
      if (typeof given === 'string') await create(given);
      else
        await ask({
          title,
          prompt: vscode.l10n.t("The room's name"),
          placeholder: vscode.l10n.t('Platform team'),
          check: create,
        });
      return open(directory, address);
    },

    async leaveRoom(which, via) {
      const picked = await pickRoom(vscode.l10n.t('Leave Room'), which, via, 'leaveRoom');
      await picked?.handle.leaveRoom(picked.room.address);
    },

    async invite(which, whom, via) {
      const picked = await pickRoom(vscode.l10n.t('Invite to Room'), which, via, 'invite');
      if (!picked) return;
      const { directory, handle, room } = picked;
      const title = vscode.l10n.t('Invite to {0}', oneLine(room.name, 60));
      const { occupants } = directory.peopleIn(room.address);
      const present = [...occupants.values()].flatMap(({ address }) => address ?? []);
      const guests = addressesIn(whom) ?? (await pickPeople(context, directory, title, present));
      await inviteAll(handle, room.address, guests ?? []);
    },

    async newGroup(whom, name, via) {
      const title = vscode.l10n.t('New Group');
      const directory = await pickAccount(context, title, {
        account: textIn(via) ?? accountRowIn(whom),
      });
      const guests =
        directory && (addressesIn(whom) ?? (await pickPeople(context, directory, title)));
      if (!guests) return undefined;
      if (guests.length === 0) throw badInput(vscode.l10n.t('A group needs someone besides you.'));
      const handle = handleOf(directory);
      const known = await Promise.all(guests.map((guest) => handle.conversationWith(guest)));
      const address = await withSpinner(vscode.l10n.t('Creating the group'), () =>
        handle.createRoom(textIn(name) ?? groupName(directory, known), 'private'),
      );
      open(directory, address);
      await inviteAll(handle, address, known);
      return address;
    },

    /** For a panel's buttons. */
    async answerInvitation(conversation, id, accept) {
      const directory = await pickAccount(context, vscode.l10n.t('Invitation'), {
        account: accountIn(conversation),
      });
      if (!directory || typeof id !== 'string') return;
      const handle = handleOf(directory);
      if (accept === true) {
        const { room, password } = await handle.invitation(id);
        if (!open(directory, await joinRoom(directory, room, { password }))) return;
      }
      await handle.answerInvitation(id, accept === true);
    },

    /** For an `xmpp:` link in a message. Joining reveals the user to the room, so it needs confirmation. */
    async openLink(link, via) {
      const directory = await pickAccount(context, vscode.l10n.t('Open Link'), {
        account: textIn(via),
      });
      if (!directory || typeof link !== 'string') return;
      const { address } = await panelOf(directory, contactAddress(link).toString());
      if (!/\?join\b/i.test(link) || directory.rooms.get(address)?.state === 'joined')
        return void open(directory, address);
      const isSure = await vscode.window.showInformationMessage(
        vscode.l10n.t('Join {0}?', oneLine(address, 300)),
        { modal: true },
        vscode.l10n.t('Join'),
      );
      if (isSure) open(directory, await joinRoom(directory, link));
    },

    async setSubject(which, given, via) {
      const picked = await pickRoom(vscode.l10n.t('Set Subject'), which, via, 'setSubject');
      if (!picked) return;
      const { handle, room } = picked;
      const set = (subject: string): Promise<void> => handle.setSubject(room.address, subject);
      if (typeof given === 'string') return set(given);
      await ask({
        title: vscode.l10n.t('Set Subject'),
        prompt: vscode.l10n.t('What {0} is about now', oneLine(room.name, 60)),
        value: room.subject,
        check: set,
      });
    },

    async changeRoomNickname(which, given, via) {
      const title = vscode.l10n.t('Change Nickname in Room');
      const picked = await pickRoom(title, which, via, 'changeRoomNickname');
      if (!picked) return;
      const { handle, room } = picked;
      const change = (nick: string): Promise<string> =>
        handle.enterRoom(room.address, { nick, mustExist: true });
      if (typeof given === 'string') await change(given);
      else
        await ask({
          title,
          prompt: vscode.l10n.t('Your nickname in {0}', oneLine(room.name, 60)),
          value: room.nick,
          check: change,
        });
    },

    async requestVoice(which, via) {
      const picked = await pickRoom(vscode.l10n.t('Ask for a Voice'), which, via, 'requestVoice');
      if (!picked) return;
      await picked.handle.requestVoice(picked.room.address);
      void vscode.window.showInformationMessage(
        vscode.l10n.t('The moderators who are there have been asked to give you a voice.'),
      );
    },

    async showRoomActions(which, via) {
      const picked = await pickRoom(vscode.l10n.t('Room Actions'), which, via);
      if (!picked) return;
      const { directory, room } = picked;
      const choices = commandsFor(room).map((one) => ({
        ...one,
        label: `$(${one.icon}) ${one.title}`,
      }));
      const choice = await pick(choices, { title: oneLine(room.name, 60) });
      const row = { kind: 'room', address: room.address, account: directory.address };
      if (choice) await vscode.commands.executeCommand(`natter.${choice.command}`, row);
    },
  };
}
