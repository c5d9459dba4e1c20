import * as vscode from 'vscode';
import type { FileChange } from '../../code/patches/fit-file';
import { conflictsIn, fitPatch, isSameFit, type Fit } from '../../code/patches/fit-patch';
import { SIDES } from '../../code/patches/merge';
import { readPatch, type Patch } from '../../code/patches/read-patch';
import { nameOf, pathFrom } from '../../code/workspace';
import { editsBetween } from '../../code/patches/write-patch';
import type { PatchBase, ReceivedPatch } from '../../model/code/snippet';
import { badInput } from '../../model/problem';
import { oneLine, plain } from '../../view/plain-text';
import { pick } from '../ask';
import { codeColumn, focusCodeColumn } from '../panel/columns';
import type { CodeDocuments } from './documents';
import { toUri, WORKSPACE } from './workspace';

const TITLE = vscode.l10n.t('Patch Preview');

const MOST_WARNINGS = 3;

interface Preview {
  patch: Patch;
  base: PatchBase | undefined;
  fit: Fit;
}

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

/** The line of a file's first conflict, or else of its first change. */
function firstLineOf({ before, after, conflicts }: FileChange): number {
  if (conflicts === 0) return editsBetween(before, after)[0]?.start ?? 0;
  return after.split('\n').indexOf(`<<<<<<< ${SIDES.ours}`);
}

const isPreviewTab = (tab: vscode.Tab | undefined): boolean =>
  !!tab?.label.startsWith(TITLE) && !(tab.input instanceof vscode.TabInputText);

/** The only way for received content to change a file. It applies exactly what the preview shows. */
export class PatchPreview {
  #shown: Preview | undefined;

  constructor(private readonly documents: CodeDocuments) {}

  get isInView(): boolean {
    return !!this.#shown && isPreviewTab(vscode.window.tabGroups.activeTabGroup.activeTab);
  }

  get conflicts(): number {
    return this.#shown ? conflictsIn(this.#shown.fit) : 0;
  }

  async show({ text, base, isUnclosed }: ReceivedPatch): Promise<void> {
    const patch = readPatch(text, isUnclosed);
    const fits = await fitPatch(WORKSPACE, patch, base);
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
    if (!chosen) return;
    await this.#open({ patch, base, fit: chosen.fit });
    const warnings = chosen.fit.warnings.map((warning) => oneLine(warning, 200));
    const unlisted = warnings.splice(MOST_WARNINGS).length;
    if (unlisted > 0) warnings.push(vscode.l10n.t('And {0} more.', unlisted));
    if (warnings.length > 0) void vscode.window.showWarningMessage(warnings.join(' '));
  }

  async apply(): Promise<void> {
    if (!this.#shown || !this.isInView)
      throw badInput(vscode.l10n.t('Preview a patch from a conversation first.'));
    const { patch, base, fit } = this.#shown;
    const fits = await fitPatch(WORKSPACE, patch, base);
    if (!fits.some((now) => isSameFit(now, fit))) {
      const now = fits.find(({ root }) => root === fit.root) ?? fits[0] ?? fit;
      await this.#open({ patch, base, fit: now });
      throw badInput(vscode.l10n.t('A file has changed meanwhile. Look at the preview again.'));
    }
    this.#shown = undefined;
    const { viewColumn } = vscode.window.tabGroups.activeTabGroup;
    if (!(await vscode.workspace.applyEdit(toEdit(fit.changes))))
      throw badInput(vscode.l10n.t('The editor refused the patch. A file may be read-only.'));
    // Focuses a changed file, since Undo goes to the editor that has the focus.
    const conflicted = fit.changes.filter(({ conflicts }) => conflicts > 0);
    const first = conflicted[0] ?? fit.changes.find(({ to }) => to !== undefined);
    if (first?.to !== undefined) {
      const line = firstLineOf(first);
      const selection = new vscode.Range(line, 0, line, 0);
      await vscode.window.showTextDocument(toUri(first.to), { viewColumn, selection });
    }
    await this.#close();
    if (conflicted.length > 0) {
      const paths = oneLine(conflicted.map(({ path }) => path).join(', '), 300);
      void vscode.window.showWarningMessage(
        vscode.l10n.t('Conflicts are marked in {0}. Undo takes the patch back.', paths),
      );
    }
  }

  async #close(): Promise<void> {
    const { tabGroups } = vscode.window;
    await tabGroups.close(tabGroups.all.flatMap(({ tabs }) => tabs).filter(isPreviewTab), true);
  }

  async #open(preview: Preview): Promise<void> {
    const { fit } = preview;
    await this.#close();
    this.#shown = preview;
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
