import { writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { safeFileName } from '../../model/files/transfer';
import { NatterError } from '../../model/problem';
import { outgoingCopy } from '../../view/files/outgoing-copy';
import { exportConversation } from '../../view/history/export';
import { labelOf } from '../../view/people/person';
import { handleOf } from '../../view/sign-in/choose-account';
import { pick, warn } from '../ask';
import { uriIn, type CommandContext, type Commands } from '../command';
import { copyOut } from '../files/copy-out';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson, type Person } from '../people/pick-address';
import { showDone, withCancelButton } from '../progress';

const FORMATS = [
  { label: 'Markdown', description: vscode.l10n.t('For reading'), extension: 'md' },
  { label: 'JSON Lines', description: vscode.l10n.t('For programs'), extension: 'jsonl' },
];

async function askWhere(title: string, address: string): Promise<vscode.Uri | undefined> {
  const format = await pick(FORMATS, { title });
  if (!format) return undefined;
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(homedir());
  const name = `${safeFileName(address.replace('/', ' '))}.${format.extension}`;
  return vscode.window.showSaveDialog({
    title,
    defaultUri: vscode.Uri.joinPath(folder, name),
    filters: { [format.label]: [format.extension] },
  });
}

export function historyCommands(context: CommandContext, panels: Panels): Commands {
  const pickConversation = (
    title: string,
    who: unknown,
    via: unknown,
  ): Promise<Person | undefined> =>
    pickPerson(context, title, { who, via }, PICK_LISTS.conversations);

  return {
    async markRead(who, via) {
      const person = await pickConversation(vscode.l10n.t('Mark as Read'), who, via);
      if (person) await handleOf(person.directory).markRead(person.address);
    },

    async exportConversation(who, given, via) {
      const title = vscode.l10n.t('Export Conversation');
      const person = await pickConversation(title, who ?? panels.active, via);
      if (!person) return;
      const { directory, address } = person;
      const target = uriIn(given) ?? (await askWhere(title, address));
      if (!target) return;
      const format = /\.(jsonl?|ndjson)$/i.test(target.path) ? 'jsonl' : 'markdown';
      await withCancelButton(title, async (signal) => {
        const pages = exportConversation(directory, handleOf(directory), address, format);
        // Writes to a temporary file first, so that a failure leaves the target as it was.
        const { path } = await outgoingCopy(title, (file) =>
          writeFile(file, pages, { mode: 0o600, signal }),
        ).catch((error: unknown) => {
          throw signal.aborted
            ? new NatterError('declined', vscode.l10n.t('Nothing was exported.'))
            : error;
        });
        await copyOut(path, target);
        showDone(vscode.l10n.t('The conversation is exported.'));
      });
    },

    async clearHistory(who, via) {
      const person = await pickConversation(vscode.l10n.t('Clear History'), who, via);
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
