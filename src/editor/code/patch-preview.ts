import * as vscode from 'vscode';
import { fitPatch, isSameFit, type FileChange, type Fit } from '../../code/fit-patch';
import { readPatch, type FilePatch } from '../../code/read-patch';
import { nameOf, pathFrom } from '../../code/workspace';
import { editsBetween } from '../../code/write-patch';
import { badInput } from '../../model/problem';
import { plain } from '../../view/plain-text';
import { pick } from '../ask';
import { codeColumn, focusCodeColumn } from '../panel/columns';
import type { CodeDocuments } from './documents';
import { toUri, WORKSPACE } from './workspace';

const TITLE = vscode.l10n.t('Patch Preview');

function toEdit(changes: FileChange[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { from, to, before, after } of changes) {
    if (to === undefined) {
      edit.deleteFile(toUri(from ?? ''));
    } else if (from === undefined) {
      edit.createFile(toUri(to), { contents: Buffer.from(after) });
    } else {
      if (from !== to) edit.renameFile(toUri(from), toUri(to));
      // The editor gives new lines the file's own endings, and keeps its encoding.
      for (const { start, end, text } of editsBetween(before, after))
        edit.replace(toUri(to), new vscode.Range(start, 0, end, 0), text);
    }
  }
  return edit;
}

const isPreviewTab = (tab: vscode.Tab | undefined): boolean =>
  !!tab?.label.startsWith(TITLE) && !(tab.input instanceof vscode.TabInputText);

/** The only way for received content to change a file. It applies exactly what the preview shows. */
export class PatchPreview {
  #shown: { patches: FilePatch[]; fit: Fit } | undefined;

  constructor(private readonly documents: CodeDocuments) {}

  get isInView(): boolean {
    return !!this.#shown && isPreviewTab(vscode.window.tabGroups.activeTabGroup.activeTab);
  }

  async show(text: string): Promise<void> {
    const patches = readPatch(text);
    const fits = await fitPatch(WORKSPACE, patches);
    const choices = fits.map((fit) => ({
      fit,
      label: plain(nameOf(fit.root)),
      description: plain(toUri(fit.root).path),
    }));
    const options = {
      title: TITLE,
      placeHolder: vscode.l10n.t('It fits several folders. Pick one'),
    };
    const chosen = fits.length > 1 ? await pick(choices, options) : choices[0];
    if (chosen) await this.#open(patches, chosen.fit);
  }

  async apply(): Promise<void> {
    if (!this.#shown || !this.isInView)
      throw badInput(vscode.l10n.t('Preview a patch from a conversation first.'));
    const { patches, fit } = this.#shown;
    const fits = await fitPatch(WORKSPACE, patches);
    if (!fits.some((now) => isSameFit(now, fit))) {
      await this.#open(patches, fits.find(({ root }) => root === fit.root) ?? (fits[0] as Fit));
      throw badInput(vscode.l10n.t('A file has changed meanwhile. Look at the preview again.'));
    }
    this.#shown = undefined;
    const { viewColumn } = vscode.window.tabGroups.activeTabGroup;
    if (!(await vscode.workspace.applyEdit(toEdit(fit.changes))))
      throw badInput(vscode.l10n.t('The editor refused the patch. A file may be read-only.'));
    // Focuses a changed file, since Undo goes to the editor that has the focus.
    const first = fit.changes.find(({ to }) => to !== undefined);
    if (first?.to !== undefined) {
      const line = editsBetween(first.before, first.after)[0]?.start ?? 0;
      const selection = new vscode.Range(line, 0, line, 0);
      await vscode.window.showTextDocument(toUri(first.to), { viewColumn, selection });
    }
    await this.#close();
  }

  async #close(): Promise<void> {
    const { tabGroups } = vscode.window;
    await tabGroups.close(tabGroups.all.flatMap(({ tabs }) => tabs).filter(isPreviewTab), true);
  }

  async #open(patches: FilePatch[], fit: Fit): Promise<void> {
    await this.#close();
    this.#shown = { patches, fit };
    const sides = fit.changes.map(({ path, from, to, before, after }) => ({
      file: toUri(to ?? from ?? ''),
      left: from && this.documents.ofText(before, pathFrom(fit.root, from) ?? path),
      right: to && this.documents.ofText(after, path),
    }));
    const [{ path, from, to }, ...others] = fit.changes as [FileChange, ...FileChange[]];
    if (others.length === 0 && from === to) {
      const { left, right } = sides[0] ?? {};
      const options = { viewColumn: codeColumn(), preview: false };
      await vscode.commands.executeCommand(
        'vscode.diff',
        left,
        right,
        `${TITLE}: ${path}`,
        options,
      );
    } else {
      await focusCodeColumn();
      const resources = sides.map(({ file, left, right }) => [file, left, right]);
      await vscode.commands.executeCommand('vscode.changes', TITLE, resources);
    }
  }
}
