import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { toProblem } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { labelOf } from '../../view/people/person';
import { plain } from '../../view/plain-text';
import { listFor, type Choice, type Listing } from '../../view/search/choices';
import type { Gap, Hit } from '../../view/search/hits';
import { handleOf } from '../../view/sign-in/choose-account';
import { untilAnswered } from '../ask';
import { withSpinner } from '../progress';
import { showProblem } from '../sign-in/status-bar';

const PAGE = 50;
const TITLE = vscode.l10n.t('Search Messages');

/** The search box. `last` keeps its text for the next time. */
export function pickHit(
  directories: Directory[],
  last: { text: string },
): Promise<Hit | undefined> {
  const searcher = randomUUID();
  const picker = Object.assign(vscode.window.createQuickPick<Choice & vscode.QuickPickItem>(), {
    title: TITLE,
    placeholder: vscode.l10n.t('Words, and {0}', 'from:ben in:team has:link --force'),
    value: last.text,
    // Otherwise the list is sorted again, by how its labels match the text.
    sortByLabel: false,
  });
  let [lastId, listedId] = [0, 0];
  let isOpen = true;
  let searching = Promise.resolve();

  async function search(limit: number): Promise<void> {
    const [text, searchId] = [(last.text = picker.value), ++lastId];
    picker.busy = true;
    const { title, choices } = await listFor(directories, text, { limit, searcher }).catch(
      (error: unknown): Listing => ({
        title: TITLE,
        choices: [{ label: `$(error) ${plain(toProblem(error).message)}` }],
      }),
    );
    if (searchId !== lastId || !isOpen) return;
    listedId = searchId;
    Object.assign(picker, { busy: false, title });
    picker.items = choices.map((choice) => ({ ...choice, alwaysShow: true }));
    if (limit > PAGE) picker.activeItems = picker.items.slice(limit - PAGE, limit - PAGE + 1);
  }

  /** It goes on if the box is closed. */
  async function fetchHistory({ directory, address }: Gap): Promise<void> {
    const title = vscode.l10n.t('Fetching the history of {0}', labelOf(directory, address));
    Object.assign(picker, { busy: true, title });
    try {
      await withSpinner(title, () => handleOf(directory).fetchHistory(address));
    } catch (error) {
      void showProblem(toProblem(error).message);
    }
    if (isOpen) searching = search(PAGE);
  }

  picker.onDidChangeValue(() => (searching = search(PAGE)));
  picker.onDidHide(() => (isOpen = false));
  const picked = untilAnswered(picker, async () => {
    // A quick Enter is for the text that was typed, not for the list that is still showing.
    const isStale = listedId !== lastId;
    await searching;
    const choice = isStale ? picker.items[0] : picker.selectedItems[0];
    if (choice?.isMore) searching = search(picker.items.indexOf(choice) + PAGE);
    if (choice?.gap) void fetchHistory(choice.gap);
    if (choice?.insert && !isStale) {
      picker.value = choice.insert;
      searching = search(PAGE);
    }
    return choice?.hit;
  });
  searching = search(PAGE);
  return picked;
}
