import type { ChatMessage } from '../model/chat';
import { LIMITS } from '../model/limits';
import { splitOccupant } from '../model/room';
import type { Directory } from './directory';
import { labelOf } from './person';
import { oneLine, plain } from './plain-text';

export interface Notification {
  /** The newest of the messages that it tells of. */
  message: ChatMessage;
  text: string;
}

export interface NotifierOptions {
  isInView: (address: string) => boolean;
  show: (notification: Notification) => void;
}

interface Pause {
  timer: NodeJS.Timeout;
  held: number;
  newest?: ChatMessage;
}

function previewOf({ type, from, body, subject, form, invitation, file }: ChatMessage): string {
  if (invitation) return oneLine(`An invitation to ${invitation.room}. ${body}`);
  const nick = type === 'groupchat' ? splitOccupant(from)[1] : undefined;
  const words = oneLine(
    (file?.url === body ? `Sent ${file.name}` : body) ||
      subject ||
      form?.title ||
      (form ? 'A form' : 'A deleted message'),
  );
  return nick === undefined ? words : `${oneLine(nick, 40)}: ${words}`;
}

/** Decides which messages the user is told of. What comes soon after one is summed up in the next. */
export class Notifier {
  readonly #pauses = new Map<string, Pause>();
  readonly #untold = new Map<string, { message: ChatMessage; count: number }>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly directory: Directory,
    private readonly options: NotifierOptions,
  ) {
    this.#subscription = directory.listen((event) => {
      for (const message of event.kind === 'messages' ? event.added : []) {
        const count = this.#untold.get(message.conversation)?.count ?? 0;
        const level = directory.notifyLevel(message.conversation);
        const isWanted = level === 'always' || (level === 'mentions' && message.mentionsMe);
        if (message.unread && isWanted)
          this.#untold.set(message.conversation, { message, count: count + 1 });
      }
      if (event.kind === 'messages') this.#revise(event.updated);
      // A later page may show that these were answered on another device.
      if (directory.sync.phase === 'catching-up') return;
      for (const { message, count } of this.#untold.values()) this.#arrived(message, count);
      this.#untold.clear();
    });
  }

  dispose(): void {
    this.#subscription.dispose();
    for (const { timer } of this.#pauses.values()) clearTimeout(timer);
  }

  /** What is still to be told must not show words that have been corrected or taken back since. */
  #revise(updated: ChatMessage[]): void {
    for (const message of updated) {
      const untold = this.#untold.get(message.conversation);
      const pause = this.#pauses.get(message.conversation);
      if (untold?.message.id === message.id) untold.message = message;
      if (pause?.newest?.id === message.id) pause.newest = message;
    }
  }

  #arrived(message: ChatMessage, count: number): void {
    const address = message.conversation;
    // Some may have been read while they were held.
    const unread = Math.min(count, this.directory.noteworthy(address));
    if (unread === 0 || this.options.isInView(address)) return;

    const running = this.#pauses.get(address);
    if (running) {
      running.held += count;
      running.newest = message;
      return;
    }
    const timer = setTimeout(() => {
      this.#pauses.delete(address);
      if (pause.newest) this.#arrived(pause.newest, pause.held);
    }, LIMITS.notificationGapMs);
    const pause: Pause = { timer, held: 0 };
    this.#pauses.set(address, pause);

    const name = labelOf(this.directory, address);
    const several = unread > 1 ? ` (${unread} new messages)` : '';
    const preview = previewOf(message);
    const to = this.directory.isOneOfSeveral ? ` to ${plain(this.directory.address)}` : '';
    this.options.show({ message, text: `${name}${to}${several}: ${preview}` });
  }
}
