import * as vscode from 'vscode';
import { formatList } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { NOTIFY_LEVELS } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { labelOf } from '../../view/people/person';
import { oneLine } from '../../view/plain-text';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { ask, pick, warn } from '../ask';
import { accountRowIn, textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, panelOf, pickAddress, pickPerson } from '../people/pick-address';

const LEVEL_WORDS = {
  always: `$(bell) ${vscode.l10n.t('Always')}`,
  mentions: `$(mention) ${vscode.l10n.t('On Mentions and Replies')}`,
  never: `$(bell-slash) ${vscode.l10n.t('Never')}`,
};

export function conversationCommands(context: CommandContext, panels: Panels): Commands {
  return {
    async startConversation(who, via) {
      const account = textIn(via) ?? accountRowIn(who);
      const person =
        typeof who === 'string'
          ? await pickPerson(context, vscode.l10n.t('Start Conversation'), { who, via })
          : await pickAddress(context, await candidates(context.directories, { account }));
      if (!person) return;
      const { directory, address } = person;
      handleOf(directory);
      const tidied = directory.knows(address) ? address : Jid.fromInput(address).bare.toString();
      panels.open(await panelOf(directory, tidied));
    },

    async markRead(who, via) {
      const person = await pickPerson(
        context,
        vscode.l10n.t('Mark as Read'),
        { who, via },
        PICK_LISTS.conversations,
      );
      if (person) await handleOf(person.directory).markRead(person.address);
    },

    async setNotifications(who, wanted, via) {
      const title = vscode.l10n.t('Set Notifications');
      const person = await pickPerson(
        context,
        title,
        { who: who ?? panels.active, via },
        PICK_LISTS.conversations,
      );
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
      const options = {
        title: vscode.l10n.t('Notifications for {0}', labelOf(directory, address)),
      };
      const level = named ?? (await pick(choices, options))?.level;
      if (level) await handleOf(directory).setNotify(address, level);
    },

    /** For a panel's menu. */
    async retractMessage(who, id) {
      const person = await pickPerson(context, vscode.l10n.t('Delete Message'), {
        who,
        via: undefined,
      });
      if (!person || typeof id !== 'string') return;
      const handle = handleOf(person.directory);
      const { direction, body } = await handle.message(id);
      if (direction === 'in') {
        const prompt = vscode.l10n.t('A reason for the room to see, or none');
        await ask({
          title: vscode.l10n.t('Remove “{0}”', oneLine(body, 40)),
          prompt,
          check: (reason) => handle.retract(id, reason),
        });
        return;
      }
      const detail = `${oneLine(body)}\n\n${vscode.l10n.t('Other clients are asked to remove it. Some do not, and a server may keep its copy.')}`;
      if (
        await warn(
          vscode.l10n.t('Delete this message for everyone?'),
          detail,
          vscode.l10n.t('Delete'),
        )
      ) {
        await handle.retract(id);
      }
    },

    async clearHistory(who, via) {
      const person = await pickPerson(
        context,
        vscode.l10n.t('Clear History'),
        { who, via },
        PICK_LISTS.conversations,
      );
      if (!person) return;
      const { directory, address } = person;
      const name = labelOf(directory, address);
      const detail = vscode.l10n.t(
        'Its messages, its draft and anything unsent are deleted from this computer for good. They stay on the server and on your other devices.',
      );
      const question = vscode.l10n.t('Clear your history with {0}?', name);
      const isSure =
        typeof who === 'string' || (await warn(question, detail, vscode.l10n.t('Clear History')));
      if (!isSure) return;
      await vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Notification,
          title: vscode.l10n.t('Clearing your history with {0}', name),
        },
        () => handleOf(directory).clearHistory(address),
      );
    },
  };
}
