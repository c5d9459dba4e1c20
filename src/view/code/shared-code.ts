/** The code that has been shared from the workspace's files, under their names of today or former ones. */
import type { Snippet } from '../../code/finding/committed';
import { existing } from '../../code/confine';
import { findSnippet } from '../../code/finding/find-snippet';
import { textOf } from '../../code/finding/moved-files';
import { remembering } from '../../code/finding/remembering';
import { pathFrom, rootsOf, type Place, type Workspace } from '../../code/workspace';
import { codeIn, type Code } from '../../model/code/snippet';
import { LIMITS } from '../../model/limits';
import type { Directories } from '../directories';
import type { Hit } from '../search/hits';

export interface Shared extends Hit {
  code: Code & Snippet;
}

/** A fetch may bring a commit that was missing, and nothing reports that. */
const RENAMES_LAST_MS = 10 * 60_000;

export const keyOf = ({ directory, message, code }: Shared): string =>
  `${directory.address} ${message.id} ${code.index}`;

export class SharedCode {
  /** The files that each snippet whose own file is missing was found in, while the same commits are checked out. */
  #renames = { heads: '', at: 0, files: new Map<string, Promise<Place[]>>() };
  #recent: Promise<Shared[]> | undefined;

  constructor(
    private readonly directories: Directories,
    private readonly workspace: Workspace,
  ) {}

  /** What may be in this file, newest first. */
  async about(file: Place): Promise<Shared[]> {
    const workspace = remembering(this.workspace);
    if (!workspace.folders().some((folder) => pathFrom(folder, file))) return [];
    if (this.directories.all.length === 0) return [];
    const roots = await rootsOf(workspace);
    const paths = new Set(roots.flatMap((root) => pathFrom(root, file)?.normalize() ?? []));
    const lists = await Promise.all([
      ...[...paths].map((path) => this.#from(path)),
      this.#moved(workspace, roots, file),
    ]);
    return [...new Map(lists.flat().map((one) => [keyOf(one), one])).values()]
      .sort((a, b) => b.message.sentAt - a.message.sentAt)
      .slice(0, LIMITS.discussions);
  }

  messagesChanged(): void {
    this.#recent = undefined;
  }

  filesChanged(): void {
    this.#renames.at = 0;
  }

  /** Recent code from other paths: what this file has as it was, and what has gone here with a file that is missing. */
  async #moved(workspace: Workspace, roots: Place[], file: Place): Promise<Shared[]> {
    const recent = (await (this.#recent ??= this.#from(undefined).catch(() => []))).slice(
      0,
      LIMITS.discussions,
    );
    if (recent.length === 0) return [];
    const states = await Promise.all(roots.map((root) => workspace.git(root)));
    const heads = states.map((state) => state?.commit).join();
    if (heads !== this.#renames.heads || Date.now() - this.#renames.at > RENAMES_LAST_MS)
      this.#renames = { heads, at: Date.now(), files: new Map() };

    const [text, { files }] = [await textOf(workspace, file), this.#renames];
    async function mayBeHere(shared: Shared): Promise<boolean> {
      const { code } = shared;
      if (text?.includes(code.text)) return true;
      for (const root of roots) if (await existing(workspace, root, code.source.path)) return false;
      const finding =
        files.get(keyOf(shared)) ??
        findSnippet(workspace, code).then(
          (all) => all.map((one) => one.file),
          () => [],
        );
      files.set(keyOf(shared), finding);
      return (await finding).includes(file);
    }
    const moved: Shared[] = [];
    for (const shared of recent) if (await mayBeHere(shared)) moved.push(shared);
    return moved;
  }

  /** From the file with this path, or from any. */
  async #from(path: string | undefined): Promise<Shared[]> {
    const shared: Shared[] = [];
    for (const directory of this.directories.all) {
      // A stranger could guess at code, and so put words of their choice into the user's editor.
      const known = [...directory.contacts.keys(), ...directory.rooms.keys()];
      for (const message of (await directory.account?.discussing(path, known)) ?? []) {
        const codes = message.retracted ? [] : codeIn(message);
        for (const { source, ...code } of codes.slice(0, LIMITS.snippets)) {
          if (source && [source.path.normalize(), undefined].includes(path))
            shared.push({ directory, message, code: { ...code, source } });
        }
      }
    }
    return shared;
  }
}
