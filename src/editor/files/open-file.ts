import * as vscode from 'vscode';
import { pickFile } from '../../model/files/files';
import { safeFileName } from '../../model/files/transfer';
import { badInput } from '../../model/problem';
import { oneLine } from '../../view/plain-text';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import type { CodeDocuments } from '../code/documents';
import { accountIn, textIn, type CommandContext, type Commands } from '../command';
import { codeColumn } from '../panel/columns';
import { withSpinner } from '../progress';

export function openFileCommand(
  { directories }: CommandContext,
  documents: CodeDocuments,
): Commands {
  return {
    /** For a panel's buttons. The document is read-only, and the editor tells its language from its name. */
    async openFile(who, id, link) {
      const [directory] = await candidates(directories, { account: accountIn(who) });
      const handle = handleOf(directory);
      const { name, url } = pickFile(await handle.message(String(id)), textIn(link));
      const title = vscode.l10n.t('Fetching {0}', oneLine(name, 60));
      const bytes = await withSpinner(title, () => handle.readFile(String(id), url));
      const text = await vscode.workspace.decode(bytes).then(undefined, () => {
        throw badInput(
          vscode.l10n.t('{0} is not a text file. Use Save File for it.', oneLine(name)),
        );
      });
      await vscode.window.showTextDocument(documents.ofText(text, safeFileName(name)), {
        viewColumn: codeColumn(),
      });
    },
  };
}
