/** For a panel's buttons: what can be done with a message's text or code. */
import * as vscode from 'vscode';
import { badInput } from '../../model/problem';
import { knownLanguage } from '../code/documents';
import { textIn, type Commands } from '../command';
import { showDone } from '../progress';

export function textCommands(): { commands: Commands; subscription: vscode.Disposable } {
  // While a panel has the focus, no text editor is the active one.
  let last = vscode.window.activeTextEditor;
  const subscription = vscode.window.onDidChangeActiveTextEditor((editor) => {
    if (editor && editor.document.uri.scheme !== 'output') last = editor;
  });

  const commands: Commands = {
    async copyText(text) {
      await vscode.env.clipboard.writeText(textIn(text) ?? '');
      showDone(vscode.l10n.t('Copied.'), 3000);
    },

    async insertText(text) {
      if (!last || last.document.isClosed) {
        throw badInput(vscode.l10n.t('Put the cursor in a file first, where the code is to go.'));
      }
      const { document, viewColumn, selection } = last;
      const editor = await vscode.window.showTextDocument(document, {
        viewColumn,
        selection,
        preview: false,
      });
      if (!(await editor.edit((edit) => edit.replace(selection, textIn(text) ?? '')))) {
        throw badInput(vscode.l10n.t('That file cannot be changed.'));
      }
    },

    async openText(text, written) {
      const language = await knownLanguage(textIn(written) ?? '');
      await vscode.window.showTextDocument(
        await vscode.workspace.openTextDocument({ content: textIn(text), language }),
      );
    },
  };
  return { commands, subscription };
}
