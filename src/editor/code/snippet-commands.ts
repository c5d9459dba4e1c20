/** Commands that go from shared code, or a file position in a message, to the user's own files. */
import * as vscode from 'vscode';
import { findPaths } from '../../code/finding/find-location';
import type { Snippet } from '../../code/finding/committed';
import { asShared, findSnippet, type Found } from '../../code/finding/find-snippet';
import { shareSuggestion } from '../../code/share';
import { nameOf } from '../../code/workspace';
import { placeOf } from '../../model/code/snippet';
import { badInput } from '../../model/problem';
import { choicesAmong, describeFound, describeLost, describeMissing } from '../../view/code/places';
import { oneLine } from '../../view/plain-text';
import { pick } from '../ask';
import type { Commands } from '../command';
import { codeColumn } from '../panel/columns';
import type { Panels } from '../panel/panels';
import { knownLanguage, type BlockAddress, type CodeDocuments } from './documents';
import type { Deliver, Suggestions } from './suggestions';
import { toUri, WORKSPACE } from './workspace';

function rangeOf({ start, end }: Found): vscode.Range {
  return new vscode.Range(start, 0, Math.max(end - 1, start), Number.MAX_SAFE_INTEGER);
}

async function readSnippet(
  documents: CodeDocuments,
  block: BlockAddress,
): Promise<Snippet & { language: string }> {
  const { text, source, language } = await documents.read(block);
  if (source) return { text, source, language };
  throw badInput(vscode.l10n.t('That code does not say where it is from.'));
}

/** A suggestion for a message's code goes into the composer, as a reply. */
export function composeSuggestion(
  documents: CodeDocuments,
  panels: Panels,
  block: BlockAddress,
): Deliver {
  return async (edited) => {
    const text = shareSuggestion(await readSnippet(documents, block), edited);
    return () =>
      panels.open({ account: block.account, address: block.address }).share(text, block.id);
  };
}

/** Asks if several places fit. Resolves with nothing if the user cancels. */
async function pickPlace(places: Found[]): Promise<Found | undefined> {
  if (places.length < 2) return places[0];
  const choices = choicesAmong(places, (file) => vscode.workspace.asRelativePath(toUri(file)));
  const title = vscode.l10n.t('The shared code fits several places');
  return (await pick(choices, { title, placeHolder: vscode.l10n.t('Pick one') }))?.found;
}

export function snippetCommands(documents: CodeDocuments, suggestions: Suggestions): Commands {
  const read = (block: unknown): ReturnType<typeof readSnippet> =>
    readSnippet(documents, block as BlockAddress);

  async function openShared(block: BlockAddress): Promise<vscode.TextDocument> {
    const { source, language } = await read(block);
    const document = await vscode.workspace.openTextDocument(documents.ofBlock(block, source.path));
    const known = document.languageId === 'plaintext' && (await knownLanguage(language));
    return known ? vscode.languages.setTextDocumentLanguage(document, known) : document;
  }

  async function compare({ text }: Snippet, found: Found): Promise<void> {
    const name = nameOf(found.file);
    await vscode.commands.executeCommand(
      'vscode.diff',
      documents.ofText(asShared(found, text), name),
      toUri(found.file),
      vscode.l10n.t('{0} (as shared ↔ yours)', name),
      { viewColumn: codeColumn(), selection: rangeOf(found) },
    );
  }

  async function tell(text: string, snippet: Snippet, found: Found | undefined): Promise<void> {
    const differs = found && found.state !== 'same';
    const buttons = differs ? [vscode.l10n.t('Compare')] : [];
    if ((await vscode.window.showInformationMessage(text, ...buttons)) && found)
      await compare(snippet, found);
  }

  return {
    async openSnippet(block) {
      const snippet = await read(block);
      const places = await findSnippet(WORKSPACE, snippet);
      const viewColumn = codeColumn();
      const found = await pickPlace(places);
      if (found && (found.state !== 'gone' || places.length > 1)) {
        await vscode.window.showTextDocument(toUri(found.file), {
          viewColumn,
          selection: rangeOf(found),
        });
        const news = describeFound(snippet, found);
        if (news) void tell(news, snippet, found);
      } else if (places.length < 2) {
        await vscode.window.showTextDocument(await openShared(block as BlockAddress), {
          viewColumn,
        });
        void tell(describeLost(snippet, found), snippet, found);
      }
    },

    async compareSnippet(block) {
      const snippet = await read(block);
      const places = await findSnippet(WORKSPACE, snippet);
      if (places.length === 0) throw badInput(describeMissing(snippet));
      const found = await pickPlace(places);
      if (found?.state !== 'same') return found && compare(snippet, found);
      const path = vscode.workspace.asRelativePath(toUri(found.file), false);
      const here = placeOf({ path, firstLine: found.start + 1, lastLine: found.end });
      void vscode.window.showInformationMessage(
        vscode.l10n.t('Your copy has the same code, at {0}.', oneLine(here)),
      );
    },

    suggestChange: async (block) => suggestions.open(await openShared(block as BlockAddress)),
    sendSuggestion: () => suggestions.send(),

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
