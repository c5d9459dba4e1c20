/** Commands for blocking people and showing their profiles. */
import * as vscode from 'vscode';
import { badInput } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { labelOf } from '../../view/people/person';
import { avatarUrl } from '../../view/people/pictures';
import { handleOf } from '../../view/sign-in/choose-account';
import { warn } from '../ask';
import type { CommandContext, Commands } from '../command';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson } from './pick-address';

const REPORTS = new Map<string, 'spam' | 'abuse' | undefined>([
  [vscode.l10n.t('Block'), undefined],
  [vscode.l10n.t('Block and Report Spam'), 'spam'],
  [vscode.l10n.t('Block and Report Abuse'), 'abuse'],
]);

const PEOPLE = {
  list: (directory: Directory): string[] =>
    [
      ...new Set([
        ...PICK_LISTS.conversations.list(directory),
        ...directory.requests,
        ...PICK_LISTS.contacts.list(directory),
      ]),
    ].filter((address) => !directory.rooms.has(address)),
  prompt: vscode.l10n.t('Pick someone'),
  none: vscode.l10n.t('You have no contacts or conversations yet'),
};

export function personCommands(context: CommandContext, panels: Panels): Commands {
  return {
    async block(who, given, via) {
      const person = await pickPerson(context, vscode.l10n.t('Block'), { who, via }, PEOPLE);
      if (!person) return;
      const { directory, address } = person;
      if (typeof who === 'string') {
        if (given !== undefined && given !== 'spam' && given !== 'abuse')
          throw badInput(vscode.l10n.t('A report is for spam or abuse.'));
        return handleOf(directory).block(address, given);
      }
      const detail = vscode.l10n.t(
        "Your server stops all messages between you, and they see you as offline. A report goes to your server's administrator.",
      );
      const choice = await warn(
        vscode.l10n.t('Block {0}?', labelOf(directory, address)),
        detail,
        ...REPORTS.keys(),
      );
      if (choice) await handleOf(directory).block(address, REPORTS.get(choice));
    },

    /** For a stranger's panel. A report goes with a block, so there is none without one. */
    async report(who) {
      const person = await pickPerson(
        context,
        vscode.l10n.t('Report'),
        { who, via: undefined },
        PEOPLE,
      );
      if (!person) return;
      const { directory, address } = person;
      const choice = await warn(
        vscode.l10n.t('Report {0}?', labelOf(directory, address)),
        vscode.l10n.t("The report goes to your server's administrator, and they are blocked."),
        ...[...REPORTS].flatMap(([button, report]) => (report ? button : [])),
      );
      if (choice) await handleOf(directory).block(address, REPORTS.get(choice));
    },

    async unblock(who, via) {
      const pickList = {
        list: ({ blocked }: Directory) => blocked,
        prompt: vscode.l10n.t('Pick someone'),
        none: vscode.l10n.t('You have blocked nobody'),
      };
      const person = await pickPerson(context, vscode.l10n.t('Unblock'), { who, via }, pickList);
      if (person) await handleOf(person.directory).unblock(person.address);
    },

    async showProfile(who, via) {
      const person = await pickPerson(context, vscode.l10n.t('Show Profile'), { who, via }, PEOPLE);
      if (!person) return;
      const { directory, address } = person;
      const handle = handleOf(directory);
      const form = await handle.profileCard(address);
      const hash = directory.profiles.get(address)?.avatar;
      panels.openForm({
        title: directory.nameOf(address),
        detail: address,
        picture: hash && (await avatarUrl(handle, hash)),
        first: { form, notes: [], actions: [] },
        next: () => Promise.resolve(undefined),
      });
    },
  };
}
