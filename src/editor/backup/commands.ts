import { rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { AccountHandle } from '../../account/handle';
import { runBackupJob } from '../../model/backup/backup-job';
import { safeFileName } from '../../model/files/transfer';
import { language } from '../../model/l10n';
import { badInput, toProblem } from '../../model/problem';
import { outgoingCopy } from '../../view/files/outgoing-copy';
import { plain } from '../../view/plain-text';
import { handleOf } from '../../view/sign-in/choose-account';
import { ask, askTwice } from '../ask';
import { uriIn, type CommandContext, type Commands } from '../command';
import { copyOut } from '../files/copy-out';
import { withCancelButton } from '../progress';
import { pickAccountOf } from '../sign-in/pick-account';

const EXTENSION = 'natter-backup';
const FILTERS = { [vscode.l10n.t('Natter backup')]: [EXTENSION] };
const SHORTEST_PASSPHRASE = 8;

const count = (number: number): string => number.toLocaleString(language());

/** Shows a job's progress, with a button that cancels it. */
function withJobProgress<Result>(
  account: AccountHandle,
  title: string,
  start: (job: string) => Promise<Result>,
): Thenable<Result> {
  return withCancelButton(title, (signal, progress) => {
    let shown = 0;
    function onProgress(done: number): void {
      if (done <= shown) return;
      progress.report({ increment: 100 * (done - shown) });
      shown = done;
    }
    return runBackupJob(account, { signal, onProgress }, start);
  });
}

function askForNewPassphrase(title: string): Promise<string | undefined> {
  const prompt = vscode.l10n.t(
    'Choose a passphrase. Nobody can restore the backup without it, not even you.',
  );
  function check(text: string): void {
    if (text.length < SHORTEST_PASSPHRASE)
      throw badInput(vscode.l10n.t('Use at least {0} characters.', SHORTEST_PASSPHRASE));
  }
  const mismatch = vscode.l10n.t('That is another passphrase.');
  return askTwice(
    { title, prompt, check },
    { prompt: vscode.l10n.t('Type the passphrase again.'), mismatch },
  );
}

/** A remote window's dialog may pick a file that only the editor can reach, so that is written via a copy. */
async function writeTo<Result>(
  target: vscode.Uri,
  write: (path: string) => Thenable<Result>,
): Promise<Result> {
  if (target.scheme === 'file') return write(target.fsPath);
  let result!: Result;
  const { path } = await outgoingCopy(EXTENSION, async (copy) => {
    result = await write(copy);
  });
  await copyOut(path, target);
  return result;
}

async function readFrom(source: vscode.Uri, read: (path: string) => Promise<void>): Promise<void> {
  if (source.scheme === 'file') return read(source.fsPath);
  const { path } = await outgoingCopy(EXTENSION, (copy) =>
    vscode.workspace.fs.copy(source, vscode.Uri.file(copy)),
  );
  await read(path).finally(() => rm(dirname(path), { recursive: true, force: true }));
}

/** Asks for the passphrase until it is the right one. */
async function restoreFrom(account: AccountHandle, title: string, path: string): Promise<void> {
  const prompt = vscode.l10n.t("The backup's passphrase");
  for (let errorText: string | undefined; ;) {
    const passphrase = await ask({ title, prompt, password: true, errorText });
    if (passphrase === undefined) return;
    try {
      const { messages, added } = await withJobProgress(account, title, (job) =>
        account.restoreBackup(job, path, passphrase),
      );
      const text = vscode.l10n.t(
        'The backup is restored. Messages added: {0}. Already here: {1}.',
        count(added),
        count(messages - added),
      );
      return void vscode.window.showInformationMessage(text);
    } catch (error) {
      const { code, message } = toProblem(error);
      if (code === 'declined') return void vscode.window.showInformationMessage(plain(message));
      if (code !== 'wrong-passphrase') throw error;
      errorText = vscode.l10n.t('That is not the passphrase of this backup.');
    }
  }
}

export function backupCommands(context: CommandContext): Commands {
  return {
    async backUpAccount(given, via) {
      const title = vscode.l10n.t('Back Up Account');
      const directory = await pickAccountOf(context, title, given, via);
      if (!directory) return;
      const account = handleOf(directory);
      const day = new Date().toLocaleDateString('sv');
      // The default folder is not the workspace, where the backup might be committed.
      const name = join(homedir(), `${safeFileName(directory.address)} ${day}.${EXTENSION}`);
      const target =
        uriIn(given) ??
        (await vscode.window.showSaveDialog({
          title,
          defaultUri: vscode.Uri.file(name),
          filters: FILTERS,
        }));
      const passphrase = target && (await askForNewPassphrase(title));
      if (!target || passphrase === undefined) return;
      const { messages } = await writeTo(target, (path) =>
        withJobProgress(account, title, (job) => account.backUp(job, path, passphrase)),
      );
      const text = vscode.l10n.t(
        '{0} is backed up. Messages: {1}. The file is {2}.',
        directory.address,
        count(messages),
        target.fsPath,
      );
      void vscode.window.showInformationMessage(plain(text));
    },

    async restoreBackup(given, via) {
      const title = vscode.l10n.t('Restore Backup');
      const directory = await pickAccountOf(context, title, given, via);
      if (!directory) return;
      const account = handleOf(directory);
      const filters = { ...FILTERS, [vscode.l10n.t('All files')]: ['*'] };
      const source =
        uriIn(given) ??
        (
          await vscode.window.showOpenDialog({
            title,
            defaultUri: vscode.Uri.file(homedir()),
            filters,
          })
        )?.[0];
      if (source) await readFrom(source, (path) => restoreFrom(account, title, path));
    },
  };
}
