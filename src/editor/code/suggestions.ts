import * as vscode from 'vscode';
import { withLineFeeds } from '../../code/workspace';
import { safeFileName } from '../../model/files/transfer';
import { badInput } from '../../model/problem';
import { codeColumn } from '../panel/columns';
import type { BlockAddress, CodeDocuments } from './documents';

/** Takes the edited code, and resolves with anything that is left to do once its editor is closed. */
export type Deliver = (edited: string) => Promise<(() => void) | undefined>;

/** A suggestion is a diff with the code on its left, and the user's copy on its right. */
export class Suggestions {
  /** By the URI of the left side, for those that start in a comment. */
  readonly #waiting = new Map<string, Deliver>();

  #sending: Promise<void> | undefined;

  constructor(
    private readonly documents: CodeDocuments,
    private readonly replyTo: (block: BlockAddress) => Deliver,
  ) {}

  get isInView(): boolean {
    return this.#active() !== undefined;
  }

  async open(code: vscode.TextDocument, deliver?: Deliver): Promise<void> {
    if (deliver) this.#waiting.set(code.uri.toString(), deliver);
    const edited = await vscode.workspace.openTextDocument({
      content: code.getText(),
      language: code.languageId,
    });
    const title = vscode.l10n.t('Suggest Change: {0}', safeFileName(code.uri.path));
    await vscode.commands.executeCommand('vscode.diff', code.uri, edited.uri, title, {
      viewColumn: codeColumn(),
      preview: false,
    });
  }

  /** A second press does nothing while the first is under way. */
  send(): Promise<void> {
    return (this.#sending ??= this.#send().finally(() => (this.#sending = undefined)));
  }

  async #send(): Promise<void> {
    const active = this.#active();
    if (!active) throw badInput(vscode.l10n.t('Choose Suggest Change on some shared code first.'));
    const { original, modified } = active.input;
    const edited = (await vscode.workspace.openTextDocument(modified)).getText();
    const finish = await active.deliver(withLineFeeds(edited));

    const isStillInView = this.#active()?.input.modified.toString() === modified.toString();
    this.#waiting.delete(original.toString());
    if (isStillInView)
      await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    finish?.();
  }

  #active(): { input: vscode.TabInputTextDiff; deliver: Deliver } | undefined {
    const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
    if (!(input instanceof vscode.TabInputTextDiff)) return undefined;
    const block = this.documents.blockAt(input.original);
    const deliver = block ? this.replyTo(block) : this.#waiting.get(input.original.toString());
    return deliver && { input, deliver };
  }
}
