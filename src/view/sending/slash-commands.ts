/** Runs what was typed after a slash. Without an argument, a command opens the prompt that its menu item has. */
import { formatList, t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { fold, isNamed } from '../../model/search/fold';
import {
  readSlashCommand,
  slashCommands,
  type SlashName,
} from '../../model/sending/slash-commands';
import { mute } from '../notifications/mute';
import type { PanelContext } from '../panel/request';
import { availabilityWord } from '../people/person';
import { inviteAll } from '../rooms/inviting';

/** `tell` shows what was done, where that does not show by itself. */
type Run = (
  rest: string,
  panel: PanelContext & { tell: (text: string) => void },
) => Promise<void> | void;

/** The address that was typed, or that of the one candidate with such a name. */
function pickByName(typed: string, candidates: { address: string; name?: string }[]): string {
  const wanted = typed.replace(/^[@#]/, '');
  if (wanted.includes('@')) return wanted;
  const fitting = (fits: (name: string) => boolean): string[] => [
    ...new Set(
      candidates
        .filter(({ address, name = '' }) => [name, address.split('@')[0] ?? ''].some(fits))
        .map(({ address }) => address),
    ),
  ];
  const exact = fitting((name) => fold(name) === fold(wanted));
  const [only, other] = exact.length > 0 ? exact : fitting((name) => isNamed(name, wanted));
  if (only === undefined)
    throw badInput(t('Nothing is called “{0}”. Give the whole address.', wanted));
  if (other === undefined) return only;
  throw badInput(t('“{0}” could be {1} or {2}. Give the whole address.', wanted, only, other));
}

const COMMANDS: Record<Exclude<SlashName, 'me'>, Run> = {
  async topic(subject, { account, address, person, run }) {
    if (subject) await account.setSubject(address, subject);
    else run('setSubject', person);
  },

  async invite(who, { account, address, directory, person, run, tell }) {
    if (!who) return run('invite', person);
    const contacts = [...directory.contacts.keys()].map((one) => ({
      address: one,
      name: directory.nameOf(one),
    }));
    const names = who.split(',').flatMap((name) => name.trim() || []);
    const guests = [...new Set(names.map((name) => pickByName(name, contacts)))];
    await inviteAll(account, address, guests);
    tell(
      guests.length === 1
        ? t('{0} has been invited.', formatList(guests))
        : t('{0} have been invited.', formatList(guests)),
    );
  },

  async join(which, { account, directory, person, run }) {
    const listed = which === '' || which.includes('@') ? [] : await account.listRooms();
    const room = which ? pickByName(which, [...directory.rooms.values(), ...listed]) : undefined;
    run('joinRoom', room, undefined, person.account);
  },

  leave: (_, { account, address }) => account.leaveRoom(address),

  async nick(nick, { account, address, person, run, tell }) {
    if (!nick) return run('changeRoomNickname', person);
    await account.enterRoom(address, { nick, mustExist: true });
    tell(t('You are now {0} in this room.', nick));
  },

  async status(rest, { account, directory, person, run, tell }) {
    if (!rest) return run('setStatus', undefined, undefined, person.account);
    const [word = ''] = rest.split(/\s/);
    const named = (['online', 'away', 'dnd'] as const).find((one) => one === word.toLowerCase());
    const availability = named ?? directory.ownStatus.availability;
    const text = (named ? rest.slice(word.length) : rest).trim();
    await account.setStatus({ availability, text });
    tell(t('Your status: {0}', [availabilityWord(availability), text].filter(Boolean).join(', ')));
  },

  async mute(length, { address, directory, tell }) {
    const how =
      length === '' ? 'always' : (['hour', 'tomorrow'] as const).find((one) => one === length);
    if (!how) throw badInput(t('{0} takes {1}, {2} or nothing.', '/mute', 'hour', 'tomorrow'));
    tell(await mute(directory, address, how));
  },

  async unmute(_, { address, directory, tell }) {
    tell(await mute(directory, address, 'off'));
  },

  search: (query, { run }) => run('searchMessages', query),
};

export async function runSlashCommand(text: string, panel: PanelContext): Promise<void> {
  const command = readSlashCommand(text);
  if (!command) throw badInput(t('That is not a command.'));
  const { name, rest } = command;
  const { takes, needsRoom } = slashCommands()[name];
  if (needsRoom && !panel.directory.rooms.has(panel.address))
    throw badInput(
      t('{0} works only in a room. To send it as text, put a space before it.', `/${name}`),
    );
  if (takes === '' && rest !== '')
    throw badInput(
      t('{0} takes nothing after it. To send it as text, put a space before it.', `/${name}`),
    );
  await COMMANDS[name](rest, {
    ...panel,
    tell: (notice) => panel.post({ kind: 'notice', text: notice }),
  });
}
