import { Dispatcher } from '../../handlers/dispatcher';
import { formatList, t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import { toProblem } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import { isObject, toGuards, type Facts, type Test } from './rule-guards';

const ACTIONS = ['notify', 'highlight', 'mute', 'markRead'] as const;
type Action = (typeof ACTIONS)[number];
export type Decision = Exclude<Action, 'highlight'>;

/** Highlighting combines with any decision, so it has its own channel in the dispatcher. */
type Channels = Record<'decide' | 'highlight', Facts & { outcome?: Action }>;

/** The user's `natter.rules`. The first that matches, by priority and then in order, decides. */
export class Rules {
  #handlers = new Dispatcher<Channels>();
  readonly #listeners = new Set<() => void>();

  /** `warn` is called with a message for the user about each rule that is skipped. */
  constructor(private readonly warn: (message: string) => void) {}

  load(setting: unknown): void {
    this.#handlers = new Dispatcher();
    if (Array.isArray(setting)) setting.forEach((rule, index) => this.#add(rule, index + 1));
    else this.warn(t('natter.rules must be a list of rules.'));
    for (const listener of this.#listeners) listener();
  }

  onChange(listener: () => void): { dispose(): void } {
    this.#listeners.add(listener);
    return { dispose: () => this.#listeners.delete(listener) };
  }

  decide(message: ChatMessage): Decision | undefined {
    return this.#evaluate('decide', message) as Decision | undefined;
  }

  highlights(message: ChatMessage): boolean {
    return this.#evaluate('highlight', message) !== undefined;
  }

  #evaluate(channel: keyof Channels, message: ChatMessage): Action | undefined {
    const { from: sender, conversation, type, body, mentionsMe: mention = false } = message;
    if (message.direction === 'out') return undefined;
    const nick = splitOccupant(sender)[1] ?? '';
    const facts: Channels['decide'] = { sender, nick, conversation, type, mention, body };
    this.#handlers.trigger(channel, facts);
    return facts.outcome;
  }

  #add(rule: unknown, number: number): void {
    const skipRule = (error: unknown): void =>
      this.warn(t('Rule {0} of natter.rules is not used: {1}.', number, toProblem(error).message));
    try {
      if (!isObject(rule)) throw new Error(t('a rule is an object with "when" and "then"'));
      const { when, then, priority = 0, ...others } = rule;
      const action = ACTIONS.find((one) => one === then);
      const [unknown] = Object.keys(others);
      if (unknown !== undefined)
        throw new Error(
          t('"{0}" is none of {1}', unknown, formatList(['when', 'then', 'priority'])),
        );
      if (!action) throw new Error(t('"then" is one of {0}', formatList(ACTIONS)));
      if (typeof priority !== 'number') throw new Error(t('"priority" is a number'));

      const untilItFails =
        (test: Test): Test =>
        (facts) => {
          try {
            return test(facts);
          } catch (error) {
            registration.dispose();
            skipRule(error);
            return false;
          }
        };
      const registration = this.#handlers.on(
        action === 'highlight' ? action : 'decide',
        toGuards(when).map(untilItFails),
        (facts) => void (facts.outcome = action),
        { priority },
      );
    } catch (error) {
      skipRule(error);
    }
  }
}
