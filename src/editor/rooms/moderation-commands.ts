/** Commands for a room's moderators, admins and owners. */
import * as vscode from 'vscode';
import { compareNames } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { occupantTitle } from '../../model/rooms/occupants';
import type { Affiliation, Occupant } from '../../model/rooms/room';
import { contactAddress } from '../../stanza/addresses/typed-address';
import { oneLine, plain } from '../../view/plain-text';
import { actionsOn } from '../../view/rooms/actions';
import { ask, pick, warn } from '../ask';
import { textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { panelOf } from '../people/pick-address';
import { roomPicker, type PickedRoom } from './pick-room';

const AFFILIATION_CHOICES: {
  affiliation: Affiliation;
  word: string;
  label: string;
  needsOwner?: boolean;
}[] = [
  {
    affiliation: 'owner',
    word: vscode.l10n.t('Owner'),
    label: vscode.l10n.t('Make Owner'),
    needsOwner: true,
  },
  {
    affiliation: 'admin',
    word: vscode.l10n.t('Admin'),
    label: vscode.l10n.t('Make Admin'),
    needsOwner: true,
  },
  { affiliation: 'member', word: vscode.l10n.t('Member'), label: vscode.l10n.t('Make Member') },
  { affiliation: 'outcast', word: vscode.l10n.t('Banned'), label: vscode.l10n.t('Ban') },
];

export function moderationCommands(context: CommandContext, panels: Panels): Commands {
  const pickRoom = roomPicker(context, panels);

  return {
    async manageOccupant(which, nick, via) {
      const picked = await pickRoom(vscode.l10n.t('Show Occupants'), which, via);
      const occupant = picked && (await pickOccupant(picked, textIn(nick)));
      if (!occupant) return;
      const { directory, handle, room } = picked;
      const write = (
        label: string,
        address: string,
      ): vscode.QuickPickItem & { address: string } => ({ label, address });
      const choices = [
        write(
          `$(comment) ${vscode.l10n.t('Message Privately')}`,
          `${room.address}/${occupant.nick}`,
        ),
        ...(occupant.address === undefined
          ? []
          : [
              write(
                `$(mail) ${vscode.l10n.t('Write to {0}', plain(occupant.address))}`,
                occupant.address,
              ),
            ]),
        ...actionsOn(room, occupant).map((action) => ({
          ...action,
          label: `$(${action.icon}) ${action.title}`,
        })),
      ];
      const name = oneLine(directory.nameIn(room.address, occupant.nick), 60);
      const choice = await pick(choices, { title: name });
      if (!choice) return;
      if ('address' in choice) return panels.open(await panelOf(directory, choice.address));
      const act = (reason?: string): Promise<void> =>
        handle.moderate(room.address, { ...choice.moderation, reason });
      if (!choice.needsConfirmation) return act();
      await ask({
        title:
          'role' in choice.moderation
            ? vscode.l10n.t('Kick {0}', name)
            : vscode.l10n.t('Ban {0}', name),
        prompt: vscode.l10n.t('A reason for the room to see, or none'),
        check: act,
      });
    },

    async manageMembers(which, via) {
      const title = vscode.l10n.t('Manage Members and Bans');
      const picked = await pickRoom(title, which, via, 'manageMembers');
      if (!picked) return;
      const { handle, room } = picked;
      const choices = AFFILIATION_CHOICES.filter(
        ({ needsOwner }) => !needsOwner || room.affiliation === 'owner',
      );
      const lists = await Promise.all(
        choices.map(async ({ affiliation, word }) =>
          (await handle.affiliated(room.address, affiliation))
            .sort(compareNames)
            .map((address) => ({ address, affiliation, label: plain(address), description: word })),
        ),
      );
      const other = {
        label: `$(add) ${vscode.l10n.t('Someone Else…')}`,
        alwaysShow: true,
        address: undefined,
        affiliation: 'none',
      };
      const person = await pick([...lists.flat(), other], { title, matchOnDescription: true });
      if (!person) return;
      const address =
        person.address ??
        (await ask({
          title,
          prompt: vscode.l10n.t('Their address'),
          placeholder: 'ana@example.org',
          check: contactAddress,
        }));
      if (address === undefined) return;
      const undo = {
        affiliation: 'none' as const,
        label:
          person.affiliation === 'outcast'
            ? vscode.l10n.t('Lift Ban')
            : vscode.l10n.t('End Membership'),
      };
      const changes = [undo, ...choices].filter(
        ({ affiliation }) => affiliation !== person.affiliation,
      );
      const change = await pick(changes, { title: plain(address) });
      if (change) await handle.moderate(room.address, { address, affiliation: change.affiliation });
    },

    async configureRoom(which, via) {
      const picked = await pickRoom(vscode.l10n.t('Configure Room'), which, via, 'configureRoom');
      if (!picked) return;
      const { handle, room } = picked;
      const form = await handle.roomSettings(room.address);
      panels.openForm({
        title: vscode.l10n.t('Configure {0}', room.name),
        detail: room.address,
        first: { form: { ...form, title: undefined }, notes: [], actions: ['complete', 'cancel'] },
        async next({ action, values }) {
          if (action === 'complete') await handle.configureRoom(room.address, form, values);
          return undefined;
        },
      });
    },

    async destroyRoom(which, via) {
      const picked = await pickRoom(vscode.l10n.t('Destroy Room'), which, via, 'destroyRoom');
      if (!picked) return;
      const { handle, room } = picked;
      const detail = vscode.l10n.t(
        'Everyone is put out, and the server may delete its history. This cannot be undone.',
      );
      const question = vscode.l10n.t('Destroy {0}?', oneLine(room.name, 60));
      if (await warn(question, detail, vscode.l10n.t('Destroy')))
        await handle.destroyRoom(room.address);
    },
  };
}

async function pickOccupant(
  { directory, room }: PickedRoom,
  nick: string | undefined,
): Promise<Occupant | undefined> {
  const { occupants } = directory.peopleIn(room.address);
  if (nick !== undefined) {
    if (occupants.has(nick)) return occupants.get(nick);
    throw badInput(vscode.l10n.t('{0} is not in the room now.', nick));
  }
  const choices = [...occupants.values()]
    .sort((a, b) => compareNames(a.nick, b.nick))
    .map((occupant) => ({
      occupant,
      label: oneLine(directory.nameIn(room.address, occupant.nick), 60),
      description: plain([occupantTitle(occupant), occupant.address].filter(Boolean).join(', ')),
    }));
  const options = {
    title: vscode.l10n.t('In {0}', oneLine(room.name, 60)),
    matchOnDescription: true,
  };
  return (await pick(choices, options))?.occupant;
}
