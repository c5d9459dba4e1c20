import { formatList, t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { ringsFor, withRingTimeout } from '../../model/messages/call';
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory } from '../directory';
import { labelOf, senderOf } from '../people/person';
import { oneLine, plain } from '../plain-text';
import { previewOf } from './preview';
import type { Rules } from './rules';

export interface Notification {
  /** The newest of the messages that the notification covers. */
  message: ChatMessage;
  /** One line, made safe for the editor's notifications. */
  text: string;
  /** The same in parts, for the system's. `sender` is set in a room. */
  parts: { title: string; sender?: string; words: string };
}

export interface NotifierOptions {
  isInView: (message: ChatMessage) => boolean;
  show: (notification: Notification) => void;
  /** Shows a summary of the messages that arrived during Do Not Disturb. */
  showSummary: (text: string) => void;
  isSilenced: () => boolean;
  rules: Rules;
}

interface Cooldown {
  timer: NodeJS.Timeout;
  held: number;
  newest?: ChatMessage;
  /** A call cannot wait for the cooldown to end. Only one is let through, so that calls cannot flood either. */
  hasRung: boolean;
}

function isRinging({ call, sentAt }: ChatMessage): boolean {
  return call !== undefined && withRingTimeout(call, sentAt).state === 'ringing';
}

function describeHeld(total: number, list: string, rest: number): string {
  if (total === 1) return t('1 message came during Do Not Disturb: {0}.', list);
  if (rest === 0) return t('{0} messages came during Do Not Disturb: {1}.', total, list);
  return rest === 1
    ? t('{0} messages came during Do Not Disturb: {1} and 1 more.', total, list)
    : t('{0} messages came during Do Not Disturb: {1} and {2} more.', total, list, rest);
}

/** `to` is the account, where there are several. */
function describeSource(name: string, to: string | undefined, count: number): string {
  if (to === undefined) return count > 1 ? t('{0} ({1} new messages)', name, count) : name;
  return count > 1
    ? t('{0} to {1} ({2} new messages)', name, to, count)
    : t('{0} to {1}', name, to);
}

function describeRinging(name: string, to: string | undefined): string {
  return to === undefined
    ? t('{0} is calling. Natter cannot take calls: answer on another device.', name)
    : t('{0} is calling {1}. Natter cannot take calls: answer on another device.', name, to);
}

/** Decides which messages cause a notification. Those that arrive during a cooldown are combined into one. */
export class Notifier {
  readonly #cooldowns = new Map<string, Cooldown>();
  readonly #pending = new Map<string, { message: ChatMessage; count: number }>();
  /** How many messages arrived in each conversation during Do Not Disturb. */
  readonly #held = new Map<string, number>();
  /** Conversations in which a rule asked for a notification that their notification level would not give. */
  readonly #forced = new Set<string>();
  /** For each conversation, the ringing call that the user was last notified of. */
  readonly #ringing = new Map<string, { id: string; timer: NodeJS.Timeout }>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly directory: Directory,
    private readonly options: NotifierOptions,
  ) {
    this.#subscription = directory.listen((event) => {
      if (event.kind === 'messages') {
        this.#applyRules(event.added.filter(({ unread }) => unread));
        this.#applyUpdates(event.updated);
      }
      if (!this.#isDoNotDisturb()) this.#showSummary();
      // A later page of the sync may show that the pending messages were answered on another device.
      if (directory.sync.phase === 'catching-up') return;
      for (const { message, count } of this.#pending.values()) this.#notify(message, count);
      this.#pending.clear();
    });
  }

  dispose(): void {
    this.#subscription.dispose();
    for (const { timer } of [...this.#cooldowns.values(), ...this.#ringing.values()])
      clearTimeout(timer);
  }

  #applyRules(messages: ChatMessage[]): void {
    const skipped: string[] = [];
    for (const message of messages) {
      const { id, conversation, mentionsMe, isInFollowedThread } = message;
      const level = this.directory.notifyLevel(conversation);
      const isWanted =
        level === 'always' || (level === 'mentions' && (mentionsMe ?? isInFollowedThread));
      const decision = this.options.rules.decide(message) ?? (isWanted ? 'notify' : 'mute');
      if (decision === 'markRead') skipped.push(id);
      // A message that is in view must not stand for an earlier one in a thread that is not.
      if (decision !== 'notify' || this.options.isInView(message)) continue;
      if (!isWanted) this.#forced.add(conversation);
      const count = this.#pending.get(conversation)?.count ?? 0;
      this.#pending.set(conversation, { message, count: count + 1 });
    }
    if (skipped.length > 0) this.directory.account?.skipUnread(skipped).catch(() => undefined);
  }

  #isDoNotDisturb(): boolean {
    return this.directory.ownStatus.availability === 'dnd' || this.options.isSilenced();
  }

  /** Some messages may have been read while their notification was held back. */
  #stillUnread(address: string, count: number): number {
    const { directory } = this;
    const unread = directory.conversations.get(address)?.unread ?? 0;
    return Math.min(count, this.#forced.has(address) ? unread : directory.notifyingUnread(address));
  }

  #showSummary(): void {
    const counts = [...this.#held]
      .map(([address, count]) => ({ address, count: this.#stillUnread(address, count) }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count);
    this.#held.clear();
    if (counts.length === 0) return;
    const total = counts.reduce((sum, { count }) => sum + count, 0);
    const named = counts
      .slice(0, 3)
      .map(({ address, count }) => `${labelOf(this.directory, address)} (${count})`);
    const [list, rest] = [formatList(named), counts.length - named.length];
    this.options.showSummary(describeHeld(total, list, rest));
  }

  /** A pending notification must not show text that has since been corrected or retracted. */
  #applyUpdates(updated: ChatMessage[]): void {
    for (const message of updated) {
      const pending = this.#pending.get(message.conversation);
      const cooldown = this.#cooldowns.get(message.conversation);
      if (pending?.message.id === message.id) pending.message = message;
      if (cooldown?.newest?.id === message.id) cooldown.newest = message;
      const hasRung = this.#ringing.get(message.conversation)?.id === message.id;
      if (hasRung && (!isRinging(message) || !message.unread)) this.#stoppedRinging(message);
    }
  }

  /** Makes sure that "is calling" is followed by a "missed call" notification if nobody answers. */
  #watchCall(message: ChatMessage): void {
    const { id, conversation, call, sentAt } = message;
    const unanswered: ChatMessage = { ...message, call: { ...call, state: 'missed' } };
    clearTimeout(this.#ringing.get(conversation)?.timer);
    const timer = setTimeout(() => this.#stoppedRinging(unanswered), ringsFor(sentAt));
    this.#ringing.set(conversation, { id, timer });
  }

  #stoppedRinging(message: ChatMessage): void {
    clearTimeout(this.#ringing.get(message.conversation)?.timer);
    this.#ringing.delete(message.conversation);
    if (message.call?.state === 'missed' && message.unread) this.#notify(message, 1);
  }

  #notify(message: ChatMessage, count: number): void {
    const address = message.conversation;
    const unread = this.#stillUnread(address, count);
    if (unread === 0 || this.options.isInView(message)) return;
    if (this.#isDoNotDisturb())
      return void this.#held.set(address, (this.#held.get(address) ?? 0) + count);

    const running = this.#cooldowns.get(address);
    if (running && !running.hasRung && isRinging(message)) {
      running.hasRung = true;
      return this.#show(message, unread);
    }
    if (running) {
      running.held += count;
      running.newest = message;
      return;
    }
    const timer = setTimeout(() => {
      this.#cooldowns.delete(address);
      if (cooldown.newest) this.#notify(cooldown.newest, cooldown.held);
    }, LIMITS.notificationGapMs);
    const cooldown: Cooldown = { timer, held: 0, hasRung: isRinging(message) };
    this.#cooldowns.set(address, cooldown);
    this.#show(message, unread);
  }

  #show(message: ChatMessage, unread: number): void {
    const name = labelOf(this.directory, message.conversation);
    const to = this.directory.isOneOfSeveral ? plain(this.directory.address) : undefined;
    const isInRoom = message.type === 'groupchat' && splitOccupant(message.from)[1] !== undefined;
    const sender = isInRoom ? oneLine(senderOf(this.directory, message), 40) : undefined;
    const words = oneLine(previewOf(message));
    const title = describeSource(name, to, unread);
    const text = isRinging(message)
      ? describeRinging(name, to)
      : [title, sender ?? [], words].flat().join(': ');
    if (isRinging(message)) this.#watchCall(message);
    this.options.show({ message, text, parts: { title, sender, words } });
  }
}
