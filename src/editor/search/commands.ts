import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { plain } from '../../view/plain-text';
import { excerptOf, originOfHit, searchAll, type Hit } from '../../view/search/hits';
import { candidates } from '../../view/sign-in/choose-account';
import { untilAnswered } from '../ask';
import { textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';

const PAGE = 50;
const TITLE = vscode.l10n.t('Search Messages');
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
  };
}
