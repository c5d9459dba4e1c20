import { dropOldest } from '../../model/drop-oldest';
import { LIMITS } from '../../model/limits';
import type { ChatMessage } from '../../model/messages/chat';
import type { Rules } from '../notifications/rules';
import type { ToPanel } from './requests';

export function messagesIn(update: ToPanel): ChatMessage[] {
  if (update.kind === 'changed') return [...update.added, ...update.updated];
  if ('page' in update) return update.page.messages;
  return 'messages' in update ? update.messages : [];
}

/** Tells a panel which of its messages the user's rules highlight. */
export class PanelHighlights {
  /** The messages most recently posted to the panel, which are the ones that it may still hold. */
  readonly #posted = new Map<string, ChatMessage>();
  readonly #on = new Set<string>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly rules: Rules,
    private readonly post: (message: ToPanel) => void,
  ) {
    this.#subscription = rules.onChange(() => this.#applyRules([...this.#posted.values()]));
  }

  review(update: ToPanel): void {
    const messages = messagesIn(update).slice(-LIMITS.panelMessages);
    for (const message of messages) {
      this.#posted.delete(message.id);
      this.#posted.set(message.id, message);
    }
    dropOldest(this.#posted, 4 * LIMITS.panelMessages);
    this.#applyRules(messages);
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  #applyRules(messages: ChatMessage[]): void {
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
