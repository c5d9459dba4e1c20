import * as vscode from 'vscode';
import { register, textIn, type CommandContext } from '../command';
import { setContext } from '../context';
import { openFileCommand } from '../files/open-file';
import type { Panels } from '../panel/panels';
import { markDiscussedCode } from './code-lens';
import { CodeDocuments } from './documents';
import { PatchPreview } from './patch-preview';
import { isAtCursor, shareCommands } from './share-commands';
import { activeSuggestion, snippetCommands } from './snippet-commands';
import { installLastCommand } from './terminal';

const STEPS = {
  patch: { text: `$(check) ${vscode.l10n.t('Apply Patch')}`, command: 'natter.applyPatch' },
  suggestion: {
    text: `$(send) ${vscode.l10n.t('Send Suggestion')}`,
    command: 'natter.sendSuggestion',
  },
};

/** Registers all the commands and views for sharing code. */
export function installCodeSharing(context: CommandContext, panels: Panels): vscode.Disposable {
  const documents = new CodeDocuments(context.directories);
  const preview = new PatchPreview(documents);
  const item = vscode.window.createStatusBarItem('natter.step', vscode.StatusBarAlignment.Left);
  item.name = vscode.l10n.t('Natter: Next Step');
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');

  /** The editor's title bar has room only for an icon, so the status bar shows the command's title. */
  function showNextStep(): void {
    const step = preview.isInView ? 'patch' : activeSuggestion(documents) && 'suggestion';
    setContext('natter.step', step);
    if (step) Object.assign(item, STEPS[step]).show();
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
    markDiscussedCode(context.directories),
    installLastCommand(context, panels),
    vscode.window.tabGroups.onDidChangeTabs(showNextStep),
    vscode.window.tabGroups.onDidChangeTabGroups(showNextStep),
    vscode.window.onDidChangeTextEditorSelection(updateAtProblem),
    vscode.window.onDidChangeActiveTextEditor(updateAtProblem),
    vscode.languages.onDidChangeDiagnostics(updateAtProblem),
    register({
      ...shareCommands(context, panels),
      ...snippetCommands(documents, panels),
      ...openFileCommand(context, documents),
      previewPatch: (text) => preview.show(textIn(text) ?? ''),
      applyPatch: () => preview.apply(),
    }),
  );
}
