import * as vscode from 'vscode';
import { Jid } from '../../stanza/addresses/jid';
import { oneLine } from '../../view/plain-text';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { ask, warn } from '../ask';
import { accountRowIn, textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { panelOf, pickAddress, pickPerson } from '../people/pick-address';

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
  };
}
