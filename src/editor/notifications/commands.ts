/** Commands for notification levels, Do Not Disturb, and going to unread messages. */
import * as vscode from 'vscode';
import { formatList } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { NOTIFY_LEVELS } from '../../model/rooms/room';
import { byUrgency, nextUnread } from '../../view/notifications/switcher';
import { describeUnread, labelOf } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { pick } from '../ask';
import type { CommandContext, Commands } from '../command';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson, toChoice } from '../people/pick-address';
import { showDone } from '../progress';

const LEVEL_WORDS = {
  always: `$(bell) ${vscode.l10n.t('Always')}`,
  mentions: `$(mention) ${vscode.l10n.t('On Mentions and Replies')}`,
  never: `$(bell-slash) ${vscode.l10n.t('Never')}`,
};

export function notificationCommands(context: CommandContext, panels: Panels): Commands {
  const accounts = (): ReturnType<typeof candidates> => candidates(context.directories, {});

  return {
    async setNotifications(who, wanted, via) {
      const title = vscode.l10n.t('Set Notifications');
      const which = { who: who ?? panels.active, via };
      const person = await pickPerson(context, title, which, PICK_LISTS.conversations);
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
          level === directory.notifyLevel(address) ? vscode.l10n.t('current') : undefined,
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
      const choices = byUrgency(await accounts()).map(({ unread, mentions, ...person }) => {
        const choice = toChoice(context, person);
        const counts = [
          unread > 0 && describeUnread(unread),
          mentions > 0 &&
            (mentions === 1 ? vscode.l10n.t('1 for you') : vscode.l10n.t('{0} for you', mentions)),
        ];
        return {
          ...choice,
          description: [...counts, choice.description].filter(Boolean).join(' · '),
        };
      });
      const choice = await pick(choices, {
        placeHolder: vscode.l10n.t('Go to a conversation'),
        matchOnDescription: true,
      });
      if (choice) panels.open({ account: choice.directory.address, address: choice.address });
    },
  };
}
