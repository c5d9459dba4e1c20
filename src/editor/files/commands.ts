import { rmdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, posix } from 'node:path';
import * as vscode from 'vscode';
import type { AccountHandle } from '../../account/handle';
import { pickFile } from '../../model/files/files';
import { badInput } from '../../model/problem';
import { outgoingCopy } from '../../view/files/outgoing-copy';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { textIn, uriIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { panelOf, pickAddress, pickPerson } from '../people/pick-address';
import { showDone } from '../progress';
import { copyOut } from './copy-out';

const TITLE = vscode.l10n.t('Send File');

async function send(
  handle: AccountHandle,
  to: string,
  uri: vscode.Uri,
  inThreadOf: string | undefined,
): Promise<void> {
  const name = posix.basename(uri.path);
  if (uri.scheme === 'file') return handle.startUpload(to, { path: uri.fsPath, name, inThreadOf });
  const { type, size } = await vscode.workspace.fs.stat(uri);
  if (type & vscode.FileType.Directory)
    throw badInput(vscode.l10n.t('{0} is no file. Pack a folder into one first.', name));
  await handle.checkUpload(name, size);
  const copy = await outgoingCopy(name, (path) =>
    vscode.workspace.fs.copy(uri, vscode.Uri.file(path)),
  );
  await handle.startUpload(to, { ...copy, inThreadOf });
}

export function fileCommands(context: CommandContext, panels: Panels): Commands {
  let savedIn = vscode.Uri.file(homedir());

  return {
    /** The Explorer passes the file that was clicked, and then all the selected files. */
    async sendFile(given, to, via, thread) {
      const selected = [Array.isArray(to) ? to : uriIn(given)]
        .flat()
        .filter((one) => one instanceof vscode.Uri);
      const who = textIn(to) ?? (selected.length === 0 ? panels.active : undefined);
      const root = textIn(thread) ?? (typeof who === 'object' ? panels.activeThread : undefined);
      const person = who
        ? await pickPerson(context, TITLE, { who, via })
        : await pickAddress(context, await candidates(context.directories, {}), {
            title: TITLE,
            verb: vscode.l10n.t('Send to'),
          });
      if (!person) return;
      const { directory, address } = person;
      const files =
        selected.length > 0
          ? selected
          : await vscode.window.showOpenDialog({
              title: TITLE,
              openLabel: vscode.l10n.t('Send'),
              canSelectMany: true,
            });
      for (const file of files ?? []) await send(handleOf(directory), address, file, root);
      if (files && typeof given !== 'string' && root === undefined)
        panels.open(await panelOf(directory, address));
    },

    /** For a panel's buttons. The sender's file name is only a suggestion, and the user picks the folder. */
    async saveFile(who, id, link) {
      const person = await pickPerson(context, vscode.l10n.t('Save File'), { who, via: undefined });
      if (!person || typeof id !== 'string') return;
      const handle = handleOf(person.directory);
      const { name, url } = pickFile(await handle.message(id), textIn(link));
      const target = await vscode.window.showSaveDialog({
        title: vscode.l10n.t('Save File'),
        defaultUri: vscode.Uri.joinPath(savedIn, name),
      });
      if (!target) return;
      savedIn = vscode.Uri.joinPath(target, '..');
      const copy =
        target.scheme === 'file' ? undefined : await outgoingCopy(name, () => Promise.resolve());
      let isSaved = false;
      try {
        isSaved = await handle.downloadFile(id, copy?.path ?? target.fsPath, url);
      } finally {
        // `rmdir` removes only an empty folder, so a finished download is never deleted.
        if (copy && !isSaved) await rmdir(dirname(copy.path)).catch(() => undefined);
      }
      if (!isSaved) return;
      if (copy) await copyOut(copy.path, target);
      showDone(vscode.l10n.t('The file is saved.'));
    },
  };
}
