import * as vscode from 'vscode';
import { baseIn } from '../../model/code/snippet';
import { register, textIn, type CommandContext } from '../command';
import { setContext } from '../context';
import { openFileCommand } from '../files/open-file';
import type { Panels } from '../panel/panels';
import { commentCommands } from './comment-commands';
import { CommentThreads } from './comment-threads';
import { CodeDocuments } from './documents';
import { markDiscussedCode } from './markers';
import { PatchPreview } from './patch-preview';
import { isAtCursor, shareCommands } from './share-commands';
import { composeSuggestion, snippetCommands } from './snippet-commands';
import { Suggestions } from './suggestions';
import { installLastCommand } from './terminal';

const STEPS = {
  patch: { text: `$(check) ${vscode.l10n.t('Apply Patch')}`, command: 'natter.applyPatch' },
  conflicts: {
    text: `$(git-merge) ${vscode.l10n.t('Apply Patch with Conflicts')}`,
    command: 'natter.applyPatch',
  },
  suggestion: {
    text: `$(send) ${vscode.l10n.t('Send Suggestion')}`,
    command: 'natter.sendSuggestion',
  },
};

/** Registers all the commands and views for sharing code. */
export function installCodeSharing(context: CommandContext, panels: Panels): vscode.Disposable {
  const documents = new CodeDocuments(context.directories);
  const preview = new PatchPreview(documents);
  const suggestions = new Suggestions(documents, (block) =>
    composeSuggestion(documents, panels, block),
  );
  const threads = new CommentThreads(context);
  const item = vscode.window.createStatusBarItem('natter.step', vscode.StatusBarAlignment.Left);
  item.name = vscode.l10n.t('Natter: Next Step');
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');

  /** The editor's title bar has room only for an icon, so the status bar shows the command's title. */
  function showNextStep(): void {
    const step = preview.isInView ? 'patch' : suggestions.isInView ? 'suggestion' : undefined;
    setContext('natter.step', step);
    if (step)
      Object.assign(
        item,
        STEPS[step === 'patch' && preview.conflicts > 0 ? 'conflicts' : step],
      ).show();
    else item.hide();
  }
  showNextStep();

  function updateAtProblem(): void {
    const editor = vscode.window.activeTextEditor;
    setContext(
      'natter.atProblem',
      !!editor &&
        vscode.languages.getDiagnostics(editor.document.uri).some((one) => isAtCursor(one, editor)),
    );
  }

  return vscode.Disposable.from(
    documents,
    item,
    threads,
    markDiscussedCode(context.directories, threads),
    commentCommands({ context, panels, documents, threads, suggestions, preview }),
    installLastCommand(context, panels),
    vscode.window.tabGroups.onDidChangeTabs(showNextStep),
    vscode.window.tabGroups.onDidChangeTabGroups(showNextStep),
    vscode.window.onDidChangeTextEditorSelection(updateAtProblem),
    vscode.window.onDidChangeActiveTextEditor(updateAtProblem),
    vscode.languages.onDidChangeDiagnostics(updateAtProblem),
    register({
      ...shareCommands(context, panels),
      ...snippetCommands(documents, suggestions),
      ...openFileCommand(context, documents),
      previewPatch: (text, caption, isUnclosed) =>
        preview.show({
          text: textIn(text) ?? '',
          base: baseIn(textIn(caption) ?? ''),
          isUnclosed: isUnclosed === true,
        }),
      applyPatch: () => preview.apply(),
    }),
  );
}
