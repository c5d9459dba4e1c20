import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { editorLanguage } from '../../model/code/languages';
import { codeIn, type Code } from '../../model/code/snippet';
import { safeFileName } from '../../model/files/transfer';
import { badInput } from '../../model/problem';
import type { Directories } from '../../view/directories';
import { candidates, handleOf } from '../../view/sign-in/choose-account';

const SCHEME = 'natter-code';
const KEPT = { texts: 200, characters: 20_000_000 };

/** One fenced block of one message. */
export interface BlockAddress {
  account: string;
  address: string;
  id: string;
  index: number;
}

export async function knownLanguage(written: string): Promise<string | undefined> {
  const wanted = editorLanguage(written);
  return (await vscode.languages.getLanguages()).includes(wanted) ? wanted : undefined;
}

/** Read-only documents for shared code, previews and received files. They are never written to disk. */
export class CodeDocuments implements vscode.Disposable {
  readonly #texts = new Map<string, string>();
  readonly #subscriptions = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) => this.#provide(uri),
    }),
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => closed.length > 0 && this.#prune()),
  );

  constructor(private readonly directories: Directories) {}

  async read({ account, id, index }: BlockAddress): Promise<Code> {
    const [directory] = await candidates(this.directories, { account });
    const code = codeIn(await handleOf(directory).message(id))[index];
    if (code) return code;
    throw badInput(vscode.l10n.t('That code has been taken out of its message.'));
  }

  /** The URI identifies the message and the block, so the document can be restored after a reload. */
  ofBlock(block: BlockAddress, path: string): vscode.Uri {
    return vscode.Uri.from({
      scheme: SCHEME,
      path: `/${safeFileName(path)}`,
      query: JSON.stringify(block),
    });
  }

  blockAt({ scheme, query }: vscode.Uri): BlockAddress | undefined {
    return scheme === SCHEME && query.startsWith('{')
      ? (JSON.parse(query) as BlockAddress)
      : undefined;
  }

  /** The caller must have checked that the path stays inside the workspace. */
  ofText(text: string, path: string): vscode.Uri {
    const query = randomUUID();
    this.#texts.set(query, text);
    return vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query });
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }

  async #provide(uri: vscode.Uri): Promise<string> {
    const block = this.blockAt(uri);
    if (block) return (await this.read(block)).text;
    return this.#texts.get(uri.query) ?? vscode.l10n.t('Open this again from its conversation.');
  }

  /** Drops the texts of closed documents, except the newest, which may not have been opened yet. */
  #prune(): void {
    const open = new Set(vscode.workspace.textDocuments.map(({ uri }) => uri.query));
    let [count, characters] = [0, 0];
    for (const [query, { length }] of [...this.#texts].reverse()) {
      const isRecent = ++count <= KEPT.texts && characters <= KEPT.characters;
      characters += length;
      if (!isRecent && !open.has(query)) this.#texts.delete(query);
    }
  }
}
