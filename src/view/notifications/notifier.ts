import { describeUnreadable } from '../../model/encryption/encryption';
import { summarizeFiles, wordsBesideFiles } from '../../model/files/files';
import { formatList, t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { withRingTimeout, describeCall, ringsFor } from '../../model/messages/call';
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory } from '../directory';
import { labelOf } from '../people/person';
import { oneLine, plain } from '../plain-text';
import type { Rules } from './rules';

export interface Notification {
  /** The newest of the messages that it tells of. */
  message: ChatMessage;
  text: string;
}

export interface NotifierOptions {
  isInView: (address: string) => boolean;
  show: (notification: Notification) => void;
  /** For what was held while the user was not to be disturbed. */
  sumUp: (text: string) => void;
  isSilenced: () => boolean;
  rules: Rules;
}

interface Pause {
  timer: NodeJS.Timeout;
  held: number;
  newest?: ChatMessage;
  /** A call cannot wait for the pause to end. One is let through, so that calls cannot flood either. */
  hasRung: boolean;
}

function isRinging({ call, sentAt }: ChatMessage): boolean {
  return call !== undefined && withRingTimeout(call, sentAt).state === 'ringing';
}

function previewOf(message: ChatMessage): string {
  const { type, from, body, subject, form, invitation, unreadable, call } = message;
  if (call) return describeCall(withRingTimeout(call, message.sentAt), message.direction);
  if (unreadable) return oneLine(describeUnreadable(unreadable));
  if (invitation) return oneLine(t('An invitation to {0}. {1}', invitation.room, body));
  const nick = type === 'groupchat' ? splitOccupant(from)[1] : undefined;
  const files = summarizeFiles(message);
  const words = oneLine(
    [wordsBesideFiles(message), files && t('Sent {0}', files)].filter(Boolean).join(' · ') ||
      subject ||
      form?.title ||
      (form ? t('A form') : t('A deleted message')),
  );
  return nick === undefined ? words : `${oneLine(nick, 40)}: ${words}`;
}

function describeHeld(total: number, list: string, rest: number): string {
  if (total === 1) return t('1 message came during Do Not Disturb: {0}.', list);
  if (rest === 0) return t('{0} messages came during Do Not Disturb: {1}.', total, list);
  return rest === 1
    ? t('{0} messages came during Do Not Disturb: {1} and 1 more.', total, list)
    : t('{0} messages came during Do Not Disturb: {1} and {2} more.', total, list, rest);
}

/** `to` is the account, where there are several. */
function describeNews(
  name: string,
  to: string | undefined,
  count: number,
  preview: string,
): string {
  if (to === undefined)
    return count > 1
      ? t('{0} ({1} new messages): {2}', name, count, preview)
      : `${name}: ${preview}`;
  return count > 1
    ? t('{0} to {1} ({2} new messages): {3}', name, to, count, preview)
    : t('{0} to {1}: {2}', name, to, preview);
}

function describeRinging(name: string, to: string | undefined): string {
  return to === undefined
    ? t('{0} is calling. Natter cannot take calls: answer on another device.', name)
    : t('{0} is calling {1}. Natter cannot take calls: answer on another device.', name, to);
}

/** Decides which messages the user is told of. What comes soon after one is summed up in the next. */
export class Notifier {
  readonly #pauses = new Map<string, Pause>();
  readonly #untold = new Map<string, { message: ChatMessage; count: number }>();
  /** How many came in each conversation while the user was not to be disturbed. */
  readonly #held = new Map<string, number>();
  /** Conversations in which a rule has asked for more than their setting does. */
  readonly #forced = new Set<string>();
  /** In each conversation, the call that the user was last told is ringing. */
  readonly #ringing = new Map<string, { id: string; timer: NodeJS.Timeout }>();
  readonly #subscription: { dispose(): void };

  constructor(
    private readonly directory: Directory,
    private readonly options: NotifierOptions,
  ) {
    this.#subscription = directory.listen((event) => {
      if (event.kind === 'messages') {
        this.#sift(event.added.filter(({ unread }) => unread));
        this.#revise(event.updated);
      }
      if (!this.#isQuiet()) this.#sumUp();
      // A later page may show that these were answered on another device.
      if (directory.sync.phase === 'catching-up') return;
      for (const { message, count } of this.#untold.values()) this.#arrived(message, count);
      this.#untold.clear();
    });
  }

  dispose(): void {
    this.#subscription.dispose();
    for (const { timer } of [...this.#pauses.values(), ...this.#ringing.values()])
      clearTimeout(timer);
  }

  #sift(messages: ChatMessage[]): void {
    const skipped: string[] = [];
    for (const message of messages) {
      const { id, conversation, mentionsMe } = message;
      const level = this.directory.notifyLevel(conversation);
      const isWanted = level === 'always' || (level === 'mentions' && mentionsMe);
      const decision = this.options.rules.decide(message) ?? (isWanted ? 'notify' : 'mute');
      if (decision === 'markRead') skipped.push(id);
      if (decision !== 'notify') continue;
      if (!isWanted) this.#forced.add(conversation);
      const count = this.#untold.get(conversation)?.count ?? 0;
      this.#untold.set(conversation, { message, count: count + 1 });
    }
    if (skipped.length > 0) this.directory.account?.skipUnread(skipped).catch(() => undefined);
  }

  #isQuiet(): boolean {
    return this.directory.ownStatus.availability === 'dnd' || this.options.isSilenced();
  }

  /** Some may have been read while they were held. */
  #stillUnread(address: string, count: number): number {
    const { directory } = this;
    const unread = directory.conversations.get(address)?.unread ?? 0;
    return Math.min(count, this.#forced.has(address) ? unread : directory.notifyingUnread(address));
  }

  #sumUp(): void {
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
    this.options.sumUp(describeHeld(total, list, rest));
  }

  /** What is still to be told must not show words that have been corrected or taken back since. */
  #revise(updated: ChatMessage[]): void {
    for (const message of updated) {
      const untold = this.#untold.get(message.conversation);
      const pause = this.#pauses.get(message.conversation);
      if (untold?.message.id === message.id) untold.message = message;
      if (pause?.newest?.id === message.id) pause.newest = message;
      const hasRung = this.#ringing.get(message.conversation)?.id === message.id;
      if (hasRung && (!isRinging(message) || !message.unread)) this.#stoppedRinging(message);
    }
  }

  /** "Is calling" must not stay the last word on a call that was missed. */
  #follow(message: ChatMessage): void {
    const { id, conversation, call, sentAt } = message;
    const unanswered: ChatMessage = { ...message, call: { ...call, state: 'missed' } };
    clearTimeout(this.#ringing.get(conversation)?.timer);
    const timer = setTimeout(() => this.#stoppedRinging(unanswered), ringsFor(sentAt));
    this.#ringing.set(conversation, { id, timer });
  }

  #stoppedRinging(message: ChatMessage): void {
    clearTimeout(this.#ringing.get(message.conversation)?.timer);
    this.#ringing.delete(message.conversation);
    if (message.call?.state === 'missed' && message.unread) this.#arrived(message, 1);
  }

  #arrived(message: ChatMessage, count: number): void {
    const address = message.conversation;
    const unread = this.#stillUnread(address, count);
    if (unread === 0 || this.options.isInView(address)) return;
    if (this.#isQuiet())
      return void this.#held.set(address, (this.#held.get(address) ?? 0) + count);

    const running = this.#pauses.get(address);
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
      this.#pauses.delete(address);
      if (pause.newest) this.#arrived(pause.newest, pause.held);
    }, LIMITS.notificationGapMs);
    const pause: Pause = { timer, held: 0, hasRung: isRinging(message) };
    this.#pauses.set(address, pause);
    this.#show(message, unread);
  }

  #show(message: ChatMessage, unread: number): void {
    const name = labelOf(this.directory, message.conversation);
    const to = this.directory.isOneOfSeveral ? plain(this.directory.address) : undefined;
    const text = isRinging(message)
      ? describeRinging(name, to)
      : describeNews(name, to, unread, previewOf(message));
    if (isRinging(message)) this.#follow(message);
    this.options.show({ message, text });
  }
}
