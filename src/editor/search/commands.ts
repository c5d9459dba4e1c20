import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { safeFileName } from '../../model/files/transfer';
import { language } from '../../model/l10n';
import { NatterError, toProblem } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { outgoingCopy } from '../../view/files/outgoing-copy';
import { exportConversation } from '../../view/history/export';
import { plain } from '../../view/plain-text';
import { excerptOf, originOfHit, searchAll, type Hit } from '../../view/search/hits';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { pick, untilAnswered } from '../ask';
import { textIn, uriIn, type CommandContext, type Commands } from '../command';
import { copyOut } from '../files/copy-out';
import type { Panels } from '../panel/panels';
import { PICK_LISTS, pickPerson } from '../people/pick-address';
import { showDone, withCancelButton } from '../progress';

const PAGE = 50;
const TITLE = vscode.l10n.t('Search Messages');
const FORMATS = [
  { label: 'Markdown', description: vscode.l10n.t('For reading'), extension: 'md' },
  { label: 'JSON Lines', description: vscode.l10n.t('For programs'), extension: 'jsonl' },
];

type Choice = vscode.QuickPickItem & { hit?: Hit; isMore?: boolean };

function pickHit(directories: Directory[], last: { text: string }): Promise<Hit | undefined> {
  const searcher = randomUUID();
  const picker = Object.assign(vscode.window.createQuickPick<Choice>(), {
    title: TITLE,
    placeholder: vscode.l10n.t(
      'Words, and {0}',
      'from:ben in:team before:2026-01-31 after:yesterday has:code',
    ),
    value: last.text,
    // Otherwise the list is sorted again, by how its labels match the text.
    sortByLabel: false,
  });
  let lastId = 0;
  let searching = Promise.resolve();

  async function search(limit: number): Promise<void> {
    const [text, searchId] = [(last.text = picker.value), ++lastId];
    picker.busy = true;
    const items: Choice[] = await searchAll(directories, text, { limit, searcher }).then(
      (hits) => [
        ...hits.map((hit) => ({
          hit,
          label: excerptOf(hit.message, text),
          detail: originOfHit(hit, language()),
        })),
        ...(hits.length === limit
          ? [{ label: `$(ellipsis) ${vscode.l10n.t('Show Older')}`, isMore: true }]
          : []),
        ...(hits.length === 0 && text.trim()
          ? [{ label: vscode.l10n.t('No messages found') }]
          : []),
      ],
      (error: unknown) => [{ label: `$(error) ${plain(toProblem(error).message)}` }],
    );
    if (searchId !== lastId) return;
    picker.busy = false;
    picker.items = items.map((item) => ({ ...item, alwaysShow: true }));
    if (limit > PAGE) picker.activeItems = picker.items.slice(limit - PAGE, limit - PAGE + 1);
  }

  picker.onDidChangeValue(() => (searching = search(PAGE)));
  picker.onDidHide(() => lastId++);
  const picked = untilAnswered(picker, async () => {
    // A quick Enter is for the text that was typed, not for the list that is still showing.
    const isStale = picker.busy;
    await searching;
    const choice = isStale ? picker.items[0] : picker.selectedItems[0];
    if (choice?.isMore) searching = search(picker.items.length - 1 + PAGE);
    return choice?.hit;
  });
  searching = search(PAGE);
  return picked;
}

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

export function searchCommands(context: CommandContext, panels: Panels): Commands {
  const last = { text: '' };

  return {
    async searchMessages(text) {
      last.text = textIn(text) ?? last.text;
      const hit = await pickHit(await candidates(context.directories, {}), last);
      if (!hit) return;
      const { conversation: address, id } = hit.message;
      panels.open({ account: hit.directory.address, address }).goTo(id);
    },

    find: () => panels.active && panels.open(panels.active).find(),

    /** For the CodeLens above code that was discussed. */
    showMessage: (address, id, account) =>
      panels.openBeside({ account: String(account), address: String(address) }).goTo(String(id)),

    async exportConversation(who, given, via) {
      const title = vscode.l10n.t('Export Conversation');
      const which = { who: who ?? panels.active, via };
      const person = await pickPerson(context, title, which, PICK_LISTS.conversations);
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
  };
}
