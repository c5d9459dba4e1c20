/** Commands that go from shared code, or a file position in a message, to the user's own files. */
import * as vscode from 'vscode';
import { findPaths } from '../../code/find-location';
import { findSnippet, type Found, type Snippet } from '../../code/find-snippet';
import { shareSuggestion } from '../../code/share';
import { nameOf, withLineFeeds } from '../../code/workspace';
import { placeOf } from '../../model/code/snippet';
import { safeFileName } from '../../model/files/transfer';
import { badInput } from '../../model/problem';
import { oneLine } from '../../view/plain-text';
import type { Commands } from '../command';
import { codeColumn } from '../panel/columns';
import type { Panels } from '../panel/panels';
import { knownLanguage, type BlockAddress, type CodeDocuments } from './documents';
import { toUri, WORKSPACE } from './workspace';

const { executeCommand } = vscode.commands;

function rangeOf({ start, end }: Found): vscode.Range {
  return new vscode.Range(start, 0, Math.max(end - 1, start), Number.MAX_SAFE_INTEGER);
}

/** A suggestion is a diff with the shared code on its left. */
export function activeSuggestion(
  documents: CodeDocuments,
): { block: BlockAddress; edited: vscode.Uri } | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  if (!(input instanceof vscode.TabInputTextDiff)) return undefined;
  const block = documents.blockAt(input.original);
  return block && { block, edited: input.modified };
}

export function snippetCommands(documents: CodeDocuments, panels: Panels): Commands {
  async function read(block: BlockAddress): Promise<Snippet & { language: string }> {
    const { text, source, language } = await documents.read(block);
    if (source) return { text, source, language };
    throw badInput(vscode.l10n.t('That code does not say where it is from.'));
  }

  async function openShared(block: BlockAddress): Promise<vscode.TextDocument> {
    const { source, language } = await read(block);
    const document = await vscode.workspace.openTextDocument(documents.ofBlock(block, source.path));
    const known = document.languageId === 'plaintext' && (await knownLanguage(language));
    return known ? vscode.languages.setTextDocumentLanguage(document, known) : document;
  }

  async function compare(found: Found): Promise<void> {
    const name = nameOf(found.file);
    await executeCommand(
      'vscode.diff',
      documents.ofText(found.asShared, name),
      toUri(found.file),
      vscode.l10n.t('{0} (as shared ↔ yours)', name),
      { viewColumn: codeColumn(), selection: rangeOf(found) },
    );
  }

  async function offerComparing(found: Found): Promise<void> {
    const text =
      found.state === 'gone'
        ? vscode.l10n.t('The shared code is no longer in this file.')
        : vscode.l10n.t('This code differs from what was shared.');
    if (await vscode.window.showInformationMessage(text, vscode.l10n.t('Compare')))
      await compare(found);
  }

  function describeMissing({ source: { path, repository } }: Snippet): string {
    return repository
      ? vscode.l10n.t(
          '{0} of {1} is not in this workspace.',
          oneLine(path),
          oneLine(repository, 60),
        )
      : vscode.l10n.t('{0} is not in this workspace.', oneLine(path));
  }

  function describePartial({ source: { path, repository } }: Snippet): string {
    return repository
      ? vscode.l10n.t(
          '{0} of {1} is not in this workspace, so this is the shared part alone.',
          oneLine(path),
          oneLine(repository, 60),
        )
      : vscode.l10n.t(
          '{0} is not in this workspace, so this is the shared part alone.',
          oneLine(path),
        );
  }

  return {
    async openSnippet(block) {
      const snippet = await read(block as BlockAddress);
      const found = await findSnippet(WORKSPACE, snippet);
      const viewColumn = codeColumn();
      if (found) {
        const selection = rangeOf(found);
        await vscode.window.showTextDocument(toUri(found.file), { viewColumn, selection });
        if (found.state !== 'same') void offerComparing(found);
      } else {
        await vscode.window.showTextDocument(await openShared(block as BlockAddress), {
          viewColumn,
        });
        void vscode.window.showInformationMessage(describePartial(snippet));
      }
    },

    async compareSnippet(block) {
      const snippet = await read(block as BlockAddress);
      const found = await findSnippet(WORKSPACE, snippet);
      if (!found) throw badInput(describeMissing(snippet));
      if (found.state !== 'same') return compare(found);
      const here = placeOf({ ...snippet.source, firstLine: found.start + 1, lastLine: found.end });
      void vscode.window.showInformationMessage(
        vscode.l10n.t('Your copy has the same code, at {0}.', oneLine(here)),
      );
    },

    async suggestChange(block) {
      const shared = await openShared(block as BlockAddress);
      const edited = await vscode.workspace.openTextDocument({
        content: shared.getText(),
        language: shared.languageId,
      });
      const title = vscode.l10n.t('Suggest Change: {0}', safeFileName(shared.uri.path));
      await executeCommand('vscode.diff', shared.uri, edited.uri, title, {
        viewColumn: codeColumn(),
        preview: false,
      });
    },

    async sendSuggestion() {
      const { block, edited } = activeSuggestion(documents) ?? {};
      if (!block || !edited)
        throw badInput(vscode.l10n.t('Choose Suggest Change on some shared code first.'));
      const after = withLineFeeds((await vscode.workspace.openTextDocument(edited)).getText());
      const text = shareSuggestion(await read(block), after);
      await executeCommand('workbench.action.revertAndCloseActiveEditor');
      panels.open({ account: block.account, address: block.address }).share(text, block.id);
    },

    async openLocation(path, line, column) {
      const file = (await findPaths(WORKSPACE, [String(path)])).get(String(path));
      if (file === undefined)
        throw badInput(vscode.l10n.t('{0} is not in this workspace.', oneLine(String(path))));
      const at = new vscode.Position(
        Math.max(Number(line) - 1, 0),
        Math.max(Number(column) - 1, 0),
      );
      await vscode.window.showTextDocument(toUri(file), {
        viewColumn: codeColumn(),
        selection: new vscode.Range(at, at),
      });
    },
  };
}
