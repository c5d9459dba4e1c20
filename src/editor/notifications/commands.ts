/** Commands for notification levels, muting, pinning, Do Not Disturb, and going to unread messages. */
import * as vscode from 'vscode';
import { formatList } from '../../model/l10n';
import type { PanelIdentity } from '../../model/panel/panel';
import { badInput } from '../../model/problem';
import { NOTIFY_LEVELS } from '../../model/rooms/room';
import {
  describeEnd,
  describeMute,
  endOf,
  mute,
  MUTES,
  type Mute,
} from '../../view/notifications/mute';
import { byUrgency, nextUnread } from '../../view/notifications/switcher';
import { keyOf } from '../../view/panel/visits';
import { describeUnread, labelOf } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { pick } from '../ask';
import { addressIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { panelOf, PICK_LISTS, pickPerson, toChoice, type Person } from '../people/pick-address';
import { showDone } from '../progress';

const LEVEL_WORDS = {
  always: `$(bell) ${vscode.l10n.t('Always')}`,
  mentions: `$(mention) ${vscode.l10n.t('On Mentions and Replies')}`,
  never: `$(bell-slash) ${vscode.l10n.t('Never')}`,
};

async function pickMute({ directory, address }: Person): Promise<Mute | undefined> {
  const until = (how: 'hour' | 'tomorrow'): string =>
    vscode.l10n.t('until {0}', describeEnd(endOf(how)));
  const now = describeMute(directory, address);
  const choices: (vscode.QuickPickItem & { how: Mute })[] = [
    ...(now ? [{ how: 'off', label: vscode.l10n.t('Unmute'), description: now } as const] : []),
    { how: 'hour', label: vscode.l10n.t('For an Hour'), description: until('hour') },
    {
      how: 'tomorrow',
      label: vscode.l10n.t('Until Tomorrow'),
      description: describeEnd(endOf('tomorrow')),
    },
    { how: 'always', label: vscode.l10n.t('For Good') },
  ];
  return (await pick(choices, { title: vscode.l10n.t('Mute {0}', labelOf(directory, address)) }))
    ?.how;
}

export function notificationCommands(context: CommandContext, panels: Panels): Commands {
  const accounts = (): ReturnType<typeof candidates> => candidates(context.directories, {});

  const pickConversation = (
    title: string,
    who: unknown,
    via: unknown,
  ): Promise<Person | undefined> =>
    pickPerson(
      context,
      title,
      { who: addressIn(who) === undefined ? panels.active : who, via },
      PICK_LISTS.everyone,
    );
  const pinning = (title: string, isPinned: boolean) => async (who: unknown, via: unknown) => {
    const person = await pickConversation(title, who, via);
    if (person) await handleOf(person.directory).pin(person.address, isPinned);
  };

  return {
    showInbox: () => panels.openInbox(),
    keepOpen: () => panels.keepOpen(),
    pin: pinning(vscode.l10n.t('Pin'), true),
    unpin: pinning(vscode.l10n.t('Unpin'), false),

    async mute(who, wanted, via) {
      const named = MUTES.find((one) => one === wanted);
      if (typeof wanted === 'string' && !named)
        throw badInput(vscode.l10n.t('A mute is one of: {0}.', formatList(MUTES)));
      const person = await pickConversation(vscode.l10n.t('Mute'), who, via);
      const how = person && (named ?? (await pickMute(person)));
      if (how)
        showDone(
          await mute(
            person.directory,
            (await panelOf(person.directory, person.address)).address,
            how,
          ),
        );
    },

    async setNotifications(who, wanted, via) {
      const title = vscode.l10n.t('Set Notifications');
      const person = await pickConversation(title, who, via);
      if (!person) return;
      const { directory, address } = person;
      const levels = NOTIFY_LEVELS.filter(
        (level) => level !== 'mentions' || directory.rooms.has(address),
      );
      const named = levels.find((level) => level === wanted);
      if (typeof wanted === 'string' && !named) {
        throw badInput(vscode.l10n.t('This conversation can notify: {0}.', formatList(levels)));
      }
      const choices = levels.map((level) => ({
        level,
        label: LEVEL_WORDS[level],
        description:
          level === directory.chosenLevel(address) ? vscode.l10n.t('current') : undefined,
      }));
      const heading = vscode.l10n.t('Notifications for {0}', labelOf(directory, address));
      const level = named ?? (await pick(choices, { title: heading }))?.level;
      if (level) await handleOf(directory).setNotify(address, level);
    },

    async doNotDisturb(wanted) {
      const all = await accounts();
      const isOn = all.some(({ ownStatus }) => ownStatus.availability === 'dnd');
      const turnsOn = typeof wanted === 'boolean' ? wanted : !isOn;
      const open = all.filter(({ account }) => account);
      for (const directory of open.length > 0 ? open : all) {
        const { availability, text } = directory.ownStatus;
        if (turnsOn !== (availability === 'dnd'))
          await handleOf(directory).setStatus({ availability: turnsOn ? 'dnd' : 'online', text });
      }
    },

    async nextUnread() {
      const next = nextUnread(await accounts(), panels.active);
      if (next)
        panels.open({ account: next.directory.address, address: next.address }).goToUnread();
      else showDone(vscode.l10n.t('Nothing is unread.'), 3000);
    },

    async switchConversation() {
      const { active, visits } = panels;
      // The one that the user is in comes after the others that they have opened, so Enter goes back.
      const openedAt = (one: PanelIdentity): number =>
        active && keyOf(one) === keyOf(active) ? 1 : visits.lastAt(one);
      const choices = byUrgency(await accounts(), openedAt).map(
        ({ unread, mentions, ...person }) => {
          const choice = toChoice(context, person);
          const counts = [
            unread > 0 && describeUnread(unread),
            mentions > 0 &&
              (mentions === 1
                ? vscode.l10n.t('1 for you')
                : vscode.l10n.t('{0} for you', mentions)),
          ];
          return {
            ...choice,
            description: [...counts, choice.description].filter(Boolean).join(' · '),
          };
        },
      );
      const choice = await pick(choices, {
        placeHolder: vscode.l10n.t('Go to a conversation'),
        matchOnDescription: true,
      });
      if (choice) panels.open({ account: choice.directory.address, address: choice.address });
    },
  };
}
