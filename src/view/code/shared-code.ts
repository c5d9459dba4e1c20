/** The code that has been shared from the workspace's files, under their names of today or former ones. */
import type { Snippet } from '../../code/finding/committed';
import { existing } from '../../code/confine';
import { findSnippet } from '../../code/finding/find-snippet';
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
    const own = roots.flatMap((root) => pathFrom(root, file)?.normalize() ?? []);
    const paths = new Set([...own, ...(await this.#formerPaths(workspace, roots, file))]);
    const lists = await Promise.all([...paths].map((path) => this.#from(path)));
    return lists
      .flat()
      .sort((a, b) => b.message.sentAt - a.message.sentAt)
      .slice(0, LIMITS.discussions);
  }

  messagesChanged(): void {
    this.#recent = undefined;
  }

  filesChanged(): void {
    this.#renames.at = 0;
  }

  async #formerPaths(workspace: Workspace, roots: Place[], file: Place): Promise<string[]> {
    const recent = await (this.#recent ??= this.#from(undefined).catch(() => []));
    if (recent.length === 0) return [];
    const states = await Promise.all(roots.map((root) => workspace.git(root)));
    const heads = states.map((state) => state?.commit).join();
    if (heads !== this.#renames.heads || Date.now() - this.#renames.at > RENAMES_LAST_MS)
      this.#renames = { heads, at: Date.now(), files: new Map() };

    async function filesWith(code: Snippet): Promise<Place[]> {
      for (const root of roots) if (await existing(workspace, root, code.source.path)) return [];
      return (await findSnippet(workspace, code)).map((found) => found.file);
    }
    const { files } = this.#renames;
    const paths: string[] = [];
    for (const shared of recent) {
      const finding = files.get(keyOf(shared)) ?? filesWith(shared.code);
      files.set(keyOf(shared), finding);
      if ((await finding).includes(file)) paths.push(shared.code.source.path.normalize());
    }
    return paths;
  }

  /** From the file with this path, or from any. */
  async #from(path: string | undefined): Promise<Shared[]> {
    const shared: Shared[] = [];
    for (const directory of this.directories.all) {
      for (const message of (await directory.account?.discussing(path)) ?? []) {
        // A stranger could guess at code, and so put words of their choice into the user's editor.
        const { conversation, direction } = message;
        const isKnown = directory.contacts.has(conversation) || directory.rooms.has(conversation);
        const codes = (isKnown || direction === 'out') && !message.retracted ? codeIn(message) : [];
        for (const { source, ...code } of codes.slice(0, LIMITS.snippets)) {
          if (source && [source.path.normalize(), undefined].includes(path))
            shared.push({ directory, message, code: { ...code, source } });
        }
      }
    }
    return shared;
  }
}
