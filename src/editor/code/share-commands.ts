/** Commands that put text from the editor, the terminal or Git into a conversation's composer. */
import * as vscode from 'vscode';
import {
  shareChanges,
  shareOutput,
  shareProblem,
  shareSelection,
  type Selected,
} from '../../code/share';
import { nameOf, pathFrom, type GitState, type Place } from '../../code/workspace';
import { badInput } from '../../model/problem';
import { oneLine, plain } from '../../view/plain-text';
import { pick, pickMany } from '../ask';
import type { CommandContext, Commands } from '../command';
import type { Panels } from '../panel/panels';
import { pickRecipient } from '../people/pick-address';
import { readPanelSettings } from '../settings';
import { copiedBy } from './clipboard';
import { toPlace, toUri, WORKSPACE } from './workspace';

const SEVERITIES = ['Error', 'Warning', 'Information', 'Hint'];
const SEVERITY_ICONS = ['error', 'warning', 'info', 'lightbulb'];

/** Extends the selection to whole lines, since only those can be found again and patched. */
export function selected(document: vscode.TextDocument, { start, end }: vscode.Range): Selected {
  const last = end.character === 0 && end.line > start.line ? end.line - 1 : end.line;
  const { uri } = document;
  const isFile =
    ['file', 'vscode-remote'].includes(uri.scheme) ||
    WORKSPACE.folders().some((folder) => pathFrom(folder, toPlace(uri)));
  return {
    file: isFile ? toPlace(uri) : undefined,
    text: document.getText(new vscode.Range(start.line, 0, last, Number.MAX_SAFE_INTEGER)),
    firstLine: start.line + 1,
    language: document.languageId,
  };
}

export function isAtCursor(
  { range }: vscode.Diagnostic,
  { selection }: vscode.TextEditor,
): boolean {
  return range.start.line <= selection.active.line && selection.active.line <= range.end.line;
}

/** Offers the problems at the cursor, or all problems if there are none there. */
async function pickProblem(): Promise<[vscode.Uri, vscode.Diagnostic] | undefined> {
  const editor = vscode.window.activeTextEditor;
  const all = vscode.languages.getDiagnostics().flatMap(([uri, problems]) =>
    problems.map((problem) => ({
      uri,
      problem,
      isHere: uri.toString() === editor?.document.uri.toString(),
      label: `$(${SEVERITY_ICONS[problem.severity] ?? ''}) ${oneLine(problem.message)}`,
      description: plain(`${vscode.workspace.asRelativePath(uri)}:${problem.range.start.line + 1}`),
    })),
  );
  if (all.length === 0) throw badInput(vscode.l10n.t('The editor reports no problems.'));
  const near = all.filter(({ isHere, problem }) => isHere && editor && isAtCursor(problem, editor));
  const choices = (near.length > 0 ? near : all).sort(
    (a, b) => Number(b.isHere) - Number(a.isHere) || a.problem.severity - b.problem.severity,
  );
  const options = { title: vscode.l10n.t('Share Problem'), matchOnDescription: true };
  const choice = near.length === 1 ? near[0] : await pick(choices, options);
  return choice && [choice.uri, choice.problem];
}

/** `Terminal.selection` is not a stable API. */
async function terminalSelection(): Promise<string> {
  const terminal = vscode.window.activeTerminal;
  if (!terminal) return '';
  const { selection } = terminal as { selection?: unknown };
  if (typeof selection === 'string' && selection !== '') return selection;
  return copiedBy('workbench.action.terminal.copySelection');
}

/** The changed files among those given, or else those that the user picks. */
async function pickChanges(given: Place[]): Promise<[Place, GitState['changes']] | undefined> {
  const roots = await WORKSPACE.repositories();
  if (roots.length === 0) {
    throw badInput(
      vscode.workspace.isTrusted
        ? vscode.l10n.t('No Git repository is open, so there are no changes to share.')
        : vscode.l10n.t('Git is off in an untrusted workspace, so its changes cannot be shared.'),
    );
  }
  // Git's own refresh waits for the window to have the focus, and is delayed even then.
  for (const root of roots) await vscode.commands.executeCommand('git.refresh', toUri(root));
  const repositories = await Promise.all(
    roots.map(async (root) => {
      const changes = ((await WORKSPACE.git(root))?.changes ?? []).filter(
        ({ file }) => given.length === 0 || given.includes(file),
      );
      return { root, changes, label: plain(nameOf(root)) };
    }),
  );
  const changed = repositories.filter(({ changes }) => changes.length > 0);
  if (changed.length === 0)
    throw badInput(vscode.l10n.t('Nothing has changed since the last commit.'));
  const title = vscode.l10n.t('Share Changes');
  const chosen =
    changed.length > 1
      ? await pick(changed, { title, placeHolder: vscode.l10n.t('Pick a repository') })
      : changed[0];
  if (!chosen || given.length > 0) return chosen && [chosen.root, chosen.changes];
  const files = await pickMany(
    chosen.changes.map((change) => ({
      ...change,
      label: plain(pathFrom(chosen.root, change.file) ?? ''),
      picked: true,
    })),
    { title, placeHolder: vscode.l10n.t('Pick the files') },
  );
  return files?.length ? [chosen.root, files] : undefined;
}

export function shareCommands(context: CommandContext, panels: Panels): Commands {
  /** A menu passes a `Uri` or an object as the first argument, whereas a key binding may pass an address. */
  async function compose(title: string, text: string, [to, via]: unknown[]): Promise<void> {
    const identity = await pickRecipient(context, title, to, via);
    if (identity) panels.open(identity).share(text);
  }

  return {
    async shareSelection(...args) {
      const editor = vscode.window.activeTextEditor;
      if (!editor) throw badInput(vscode.l10n.t('Select some code first.'));
      const text = await shareSelection(
        WORKSPACE,
        selected(editor.document, editor.selection),
        readPanelSettings().forges,
      );
      await compose(vscode.l10n.t('Share Selection'), text, args);
    },

    async shareProblem(...args) {
      const [uri, problem] = (await pickProblem()) ?? [];
      if (!uri || !problem) return;
      const { severity, message, source, code, range } = problem;
      const origin = [source, typeof code === 'object' ? code.value : code];
      const text = await shareProblem(
        WORKSPACE,
        { severity: SEVERITIES[severity] ?? '', message, origin: origin.filter(Boolean).join(' ') },
        selected(await vscode.workspace.openTextDocument(uri), range),
        readPanelSettings().forges,
      );
      await compose(vscode.l10n.t('Share Problem'), text, args);
    },

    async shareTerminalSelection(...args) {
      const text = await shareOutput(WORKSPACE, await terminalSelection());
      await compose(vscode.l10n.t('Share Terminal Selection'), text, args);
    },

    /** Source Control passes each row that is selected. */
    async shareChanges(...args) {
      const given = args
        .map((row) => (row as { resourceUri?: unknown } | null | undefined)?.resourceUri)
        .filter((uri) => uri instanceof vscode.Uri);
      const picked = await pickChanges(given.map(toPlace));
      if (picked)
        await compose(
          vscode.l10n.t('Share Changes'),
          await shareChanges(WORKSPACE, ...picked),
          args,
        );
    },
  };
}
