import { LIMITS } from '../../model/limits';
import type { ChatMessage } from '../../model/messages/chat';
import type { Rules } from '../notifications/rules';
import type { ToPanel } from './requests';

function messagesIn(news: ToPanel): ChatMessage[] {
  if (news.kind === 'changed') return [...news.added, ...news.updated];
  if ('page' in news) return news.page.messages;
  return 'messages' in news ? news.messages : [];
}

/** Keeps a panel told of which of its messages the user's rules highlight. */
export class PanelHighlights {
  /** The latest that the panel was given, which are the ones that it may still hold. */
  readonly #given = new Map<string, ChatMessage>();
  readonly #on = new Set<string>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly rules: Rules,
    private readonly post: (message: ToPanel) => void,
  ) {
    this.#subscription = rules.onChange(() => this.#judge([...this.#given.values()]));
  }

  review(news: ToPanel): void {
    const messages = messagesIn(news).slice(-LIMITS.panelMessages);
    for (const message of messages) {
      this.#given.delete(message.id);
      this.#given.set(message.id, message);
    }
    for (const id of this.#given.keys()) {
      if (this.#given.size <= 4 * LIMITS.panelMessages) break;
      this.#given.delete(id);
    }
    this.#judge(messages);
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  #judge(messages: ChatMessage[]): void {
    const [on, off]: [string[], string[]] = [[], []];
    for (const message of messages) {
      if (this.rules.highlights(message)) {
        this.#on.add(message.id);
        on.push(message.id);
      } else if (this.#on.delete(message.id)) {
        off.push(message.id);
      }
    }
    if (on.length + off.length > 0) this.post({ kind: 'highlights', on, off });
  }
}
