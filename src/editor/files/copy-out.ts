import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { NatterError, toProblem } from '../../model/problem';
import { retryWhileInUse, whyInUse } from '../../model/storage/file-in-use';

/** Moves a file from its temporary folder to `target`. If that fails, the temporary file is kept. */
export async function copyOut(path: string, target: vscode.Uri): Promise<void> {
  try {
    await retryWhileInUse(() =>
      vscode.workspace.fs.copy(vscode.Uri.file(path), target, { overwrite: true }),
    );
  } catch (error) {
    const why = whyInUse(error) ?? toProblem(error).message;
    throw new NatterError(
      'storage',
      vscode.l10n.t(
        '{0} cannot be written. {1} The file is kept as {2}.',
        target.fsPath,
        why,
        path,
      ),
    );
  }
  await rm(dirname(path), { recursive: true, force: true }).catch(() => undefined);
}
