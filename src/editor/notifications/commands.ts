/** Commands for going to unread messages, and for Do Not Disturb. */
import * as vscode from 'vscode';
import { byUrgency, nextUnread } from '../../view/notifications/switcher';
import { describeUnread } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { pick } from '../ask';
import type { CommandContext, Commands } from '../command';
import type { Panels } from '../panel/panels';
import { toChoice } from '../people/pick-address';
import { showDone } from '../progress';

export function notificationCommands(context: CommandContext, panels: Panels): Commands {
  const accounts = (): ReturnType<typeof candidates> => candidates(context.directories, {});

  return {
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
