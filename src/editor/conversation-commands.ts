import * as vscode from 'vscode';
import { Jid } from '../stanza/jid';
import { candidates, handleOf } from '../view/choose-account';
import { labelOf } from '../view/person';
import { accountRowIn, textIn, type CommandContext, type Commands } from './command';
import type { Panels } from './panels';
import { AMONG, pickAddress, pickPerson } from './pick-address';

export function conversationCommands(context: CommandContext, panels: Panels): Commands {
  return {
    async startConversation(who, via) {
      const account = textIn(via) ?? accountRowIn(who);
      const person =
        typeof who === 'string'
          ? await pickPerson(context, 'Start Conversation', { who, via })
          : await pickAddress(context, await candidates(context.directories, { account }));
      if (!person) return;
      const { directory, address } = person;
      handleOf(directory);
      panels.open({
        account: directory.address,
        address: directory.knows(address) ? address : Jid.fromInput(address).bare.toString(),
      });
    },

    async markRead(who, via) {
      const person = await pickPerson(context, 'Mark as Read', { who, via }, AMONG.conversations);
      if (person) await handleOf(person.directory).markRead(person.address);
    },

    async clearHistory(who, via) {
      const person = await pickPerson(context, 'Clear History', { who, via }, AMONG.conversations);
      if (!person) return;
      const { directory, address } = person;
      const name = labelOf(directory, address);
      const detail =
        'Its messages, its draft and anything unsent are deleted from this computer for good. They stay on the server and on your other devices.';
      const question = `Clear your history with ${name}?`;
      const isSure =
        typeof who === 'string' ||
        (await vscode.window.showWarningMessage(
          question,
          { modal: true, detail },
          'Clear History',
        ));
      if (!isSure) return;
      await vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Notification,
          title: `Clearing your history with ${name}`,
        },
        () => handleOf(directory).clearHistory(address),
      );
    },
  };
}
