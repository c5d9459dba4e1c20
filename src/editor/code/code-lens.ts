import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import { Discussions } from '../../view/code/discussions';
import type { Directories } from '../../view/directories';
import { toPlace, WORKSPACE } from './workspace';

const SETTING = 'natter.markDiscussedCode';

/** A CodeLens above code that has been shared in a conversation. */
export function markDiscussedCode(directories: Directories): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const discussions = new Discussions(directories, WORKSPACE, () => changed.fire());

  return vscode.Disposable.from(
    changed,
    discussions,
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration(SETTING) && changed.fire(),
    ),
    vscode.languages.registerCodeLensProvider('*', {
      onDidChangeCodeLenses: changed.event,
      async provideCodeLenses(document) {
        if (vscode.workspace.getConfiguration().get(SETTING) !== true) return [];
        const marks = await discussions.marksIn(
          toPlace(document.uri),
          () => document.getText(),
          language(),
        );
        return marks.map(
          ({ line, title, tooltip, target }) =>
            new vscode.CodeLens(new vscode.Range(line, 0, line, 0), {
              title: `$(comment-discussion)\u00a0${title}`,
              tooltip,
              command: 'natter.showMessage',
              arguments: [target.address, target.id, target.account],
            }),
        );
      },
    }),
  );
}
