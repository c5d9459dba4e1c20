import { locate } from '../../code/locate';
import { pathFrom, rootAbove, type Place, type Workspace } from '../../code/workspace';
import { codeIn } from '../../model/code/snippet';
import { dropOldest } from '../../model/drop-oldest';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { ChatMessage } from '../../model/messages/chat';
import type { Directories } from '../directories';
import { labelOf } from '../people/person';
import { originOfHit, type Hit } from '../search/hits';

export interface Mark {
  /** From 0. */
  line: number;
  title: string;
  tooltip: string;
  target: { account: string; address: string; id: string };
}

interface Shared extends Hit {
  text: string;
  firstLine: number;
}

const CACHED_FILES = 50;

/** Finds the lines of a file whose code was shared in a conversation. */
export class Discussions {
  readonly #byFile = new Map<Place, Promise<Shared[]>>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly directories: Directories,
    private readonly workspace: Workspace,
    onChange: () => void,
  ) {
    const mayMatter = ({ body, retracted, edited }: ChatMessage): boolean =>
      edited || retracted !== undefined || body.includes('```');
    this.#subscription = directories.listen((event) => {
      const matters =
        event.kind === 'messages'
          ? [event.added, event.updated, event.removed].some((some) => some.some(mayMatter))
          : ['account-state', 'reload', 'cleared'].includes(event.kind);
      // Every change is reported, since the editor drops a pending refresh when it loses the focus.
      if (!matters) return;
      this.#byFile.clear();
      onChange();
    });
  }

  /** One mark per line and conversation. Code that is no longer in the file gets none. */
  async marksIn(file: Place, readText: () => string, locale: string): Promise<Mark[]> {
    const finding = this.#byFile.get(file) ?? this.#find(file).catch(() => []);
    this.#byFile.set(file, finding);
    dropOldest(this.#byFile, CACHED_FILES);

    const shared = await finding;
    const text = shared.length > 0 ? readText() : '';
    const marks = new Map<string, Mark>();
    for (const one of shared) {
      const { start, state } = locate(one.text, text, one.firstLine - 1);
      const { directory, message } = one;
      const { conversation: address, id } = message;
      const key = `${start} ${address}`;
      if (state === 'gone' || marks.has(key)) continue;
      marks.set(key, {
        line: start,
        title: directory.rooms.has(address)
          ? t('Discussed in {0}', labelOf(directory, address))
          : t('Discussed with {0}', labelOf(directory, address)),
        tooltip: originOfHit(one, locale),
        target: { account: directory.address, address, id },
      });
    }
    return [...marks.values()];
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  async #find(file: Place): Promise<Shared[]> {
    const { workspace, directories } = this;
    const folders = workspace.folders().filter((folder) => pathFrom(folder, file));
    if (folders.length === 0 || directories.all.length === 0) return [];
    const root = await rootAbove(workspace, file.slice(0, file.lastIndexOf('/')));
    const paths = new Set(
      [root ?? [], folders].flat().flatMap((one) => pathFrom(one, file)?.normalize() ?? []),
    );
    const shared: Shared[] = [];
    for (const directory of directories.all) {
      for (const path of paths) {
        for (const message of (await directory.account?.discussing(path)) ?? []) {
          // A stranger could guess at code, and so put a name of their choice into the user's editor.
          const { conversation, direction } = message;
          const isKnown = directory.contacts.has(conversation) || directory.rooms.has(conversation);
          const codes = isKnown || direction === 'out' ? codeIn(message) : [];
          for (const { text, source } of codes.slice(0, LIMITS.snippets)) {
            if (source?.path.normalize() === path)
              shared.push({ directory, message, text, firstLine: source.firstLine });
          }
        }
      }
    }
    return shared.slice(0, LIMITS.discussions);
  }
}
