import { findSnippet, type Compare, type Found } from '../../code/finding/find-snippet';
import type { Location } from '../../code/finding/locate';
import { comparingOnce, remembering } from '../../code/finding/remembering';
import { withLineFeeds, type Place, type Workspace } from '../../code/workspace';
import { dropOldest } from '../../model/drop-oldest';
import type { ChatMessage } from '../../model/messages/chat';
import type { Directories } from '../directories';
import type { DirectoryEvent } from '../directory';
import { keyOf, SharedCode, type Shared } from './shared-code';

/** Shared code at its lines in a file, with what was answered to it. */
export interface Discussion extends Shared, Location {
  answers: ChatMessage[];
  /** Another place fits as well. */
  isUnsure: boolean;
}

/** Where the code was found in some version of the file. It is followed from there through later edits. */
interface Anchor extends Found {
  isUnsure: boolean;
}

type Anchored = Shared & { anchor: Anchor; answers: ChatMessage[] };

interface FileState {
  anchors: Map<string, Anchor | undefined>;
  /** Absent once a message has changed. */
  anchored?: Promise<Anchored[]>;
}

const CACHED_FILES = 50;

/** A thread stands below its last line, and must not cut a marked conflict in two. */
function pastConflict(text: string, end: number): number {
  const lines = text.includes('\n>>>>>>> ') ? text.split('\n') : [];
  const next = lines.findIndex((line, at) => at >= end && /^(<{7}|>{7}) /.test(line));
  return lines[next]?.startsWith('>') ? next + 1 : end;
}

function placed({ anchor, ...shared }: Anchored, text: string, compare: Compare): Discussion {
  const [place, other] = compare(anchor.text, text).follow(anchor);
  const state = place.state === 'same' || anchor.state === 'gone' ? anchor.state : place.state;
  const end = state === 'same' ? place.end : pastConflict(text, place.end);
  return { ...shared, ...place, end, state, isUnsure: anchor.isUnsure || other !== undefined };
}

/** Finds the lines of a file whose code was shared in a conversation. */
export class Discussions {
  readonly #byFile = new Map<Place, FileState>();
  readonly #shared: SharedCode;
  readonly #subscription: { dispose(): void };
  /** The conversations that have had shared code in one of the files. */
  readonly #conversations = new Set<string>();

  constructor(
    directories: Directories,
    private readonly workspace: Workspace,
    private readonly onChange: () => void,
  ) {
    this.#shared = new SharedCode(directories, workspace);
    // Every change is reported, since the editor drops a pending refresh when it loses the focus.
    this.#subscription = directories.listen((event) => {
      if (!this.#matters(event)) return;
      this.#shared.messagesChanged();
      for (const state of this.#byFile.values()) state.anchored = undefined;
      onChange();
    });
  }

  /** Newest first. `readText` gives the file as it is in the editor, and is called last. */
  async in(file: Place, readText: () => string): Promise<Discussion[]> {
    const state: FileState = this.#byFile.get(file) ?? { anchors: new Map() };
    dropOldest(this.#byFile.set(file, state), CACHED_FILES);
    const anchored = await (state.anchored ??= this.#find(file, state).catch(() => []));
    if (anchored.length === 0) return [];
    const [text, compare] = [withLineFeeds(readText()), comparingOnce()];
    return anchored.map((one) => placed(one, text, compare));
  }

  /** Looks for the code anew, as when the file has been replaced on disk. */
  forget(file: Place): void {
    this.#byFile.delete(file);
  }

  filesChanged(): void {
    this.#byFile.clear();
    this.#shared.filesChanged();
    this.onChange();
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  #matters(event: DirectoryEvent): boolean {
    if (event.kind !== 'messages')
      return ['account-state', 'reload', 'cleared'].includes(event.kind);
    const mayMatter = ({
      body,
      retracted,
      edited,
      reply,
      inThreadOf,
      conversation,
    }: ChatMessage): boolean =>
      edited ||
      retracted !== undefined ||
      body.includes('```') ||
      ((reply ?? inThreadOf) !== undefined && this.#conversations.has(conversation));
    return [event.added, event.updated, event.removed].some((some) => some.some(mayMatter));
  }

  async #find(file: Place, { anchors }: FileState): Promise<Anchored[]> {
    const [workspace, compare] = [remembering(this.workspace), comparingOnce()];
    const anchored: Anchored[] = [];
    for (const shared of await this.#shared.about(file)) {
      this.#conversations.add(shared.message.conversation);
      const { source, text } = shared.code;
      const key = JSON.stringify([keyOf(shared), source, text]);
      if (!anchors.has(key))
        anchors.set(
          key,
          anchorOf(shared, await findSnippet(workspace, shared.code, compare), file),
        );
      const anchor = anchors.get(key);
      if (anchor) anchored.push({ ...shared, anchor, answers: [] });
    }
    for (const directory of new Set(anchored.map((one) => one.directory))) {
      const own = anchored.filter((one) => one.directory === directory);
      const answers = await directory.account?.answersTo(own.map(({ message }) => message.id));
      own.forEach((one, at) => (one.answers = answers?.[at] ?? []));
    }
    return anchored;
  }
}

function anchorOf({ message, code }: Shared, places: Found[], file: Place): Anchor | undefined {
  const here = places.filter((place) => place.file === file);
  const [found] = here;
  if (!found || (found.state === 'gone' && !found.isFollowed)) return undefined;
  // Many repositories have a file of that name with such a line.
  if (code.source.repository !== undefined && !found.isInRepository) return undefined;
  const isUsersOwn =
    message.direction === 'out' &&
    found.state === 'same' &&
    found.start === code.source.firstLine - 1;
  // Code that is gone has no lines of its own to follow, so the line that took its place stands in.
  const end = Math.max(found.end, found.start + 1);
  const rivals = file.endsWith(`/${code.source.path}`) ? here : places;
  return { ...found, end, isUnsure: rivals.length > 1 && !isUsersOwn };
}
