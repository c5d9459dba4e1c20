import * as vscode from 'vscode';
import { allowAgents, allowedIn } from '../../view/agents/permission';
import { labelOf } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { confirm, pick } from '../ask';
import { addressIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson, toChoice, type Person } from '../people/pick-address';

export function agentCommands(context: CommandContext, panels: Panels): Commands {
  async function pickAllowed(title: string): Promise<Person | undefined> {
    const allowed = await allowedIn(await candidates(context.directories, {}));
    const placeHolder =
      allowed.length > 0
        ? vscode.l10n.t('Pick a conversation')
        : vscode.l10n.t('Agents can read no encrypted conversation');
    const choices = allowed.map((one) => toChoice(context, one));
    return pick(choices, { title, placeHolder, matchOnDescription: true });
  }

  return {
    async allowAgents(who, via) {
      const title = vscode.l10n.t('Let Agents Read Encrypted Messages');
      const given = { who: who ?? panels.active, via };
      const person = await pickPerson(context, title, given, PICK_LISTS.everyone);
      if (person) await allowAgents(person, confirm);
    },

    /** Without an address, lists the conversations that have the permission. */
    async disallowAgents(who, via) {
      const title = vscode.l10n.t('Stop Agents Reading Encrypted Messages');
      const person = await (addressIn(who) === undefined
        ? pickAllowed(title)
        : pickPerson(context, title, { who, via }));
      if (!person) return;
      const { directory, address } = person;
      await handleOf(directory).allowAgents(address, false);
      void vscode.window.showInformationMessage(
        vscode.l10n.t(
          'Agents cannot read what is encrypted in your conversation with {0}.',
          labelOf(directory, address),
        ),
      );
    },
  };
}
