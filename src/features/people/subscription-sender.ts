/**
 * Sends contact requests and the answers to them until they have gone through. Servers count these:
 * ejabberd passes five a minute. It refuses some of the rest and drops others without a word, and in
 * both cases shows them in the roster as sent. RFC 6121 makes a repetition harmless.
 */
import { randomUUID } from 'node:crypto';
import { HALT } from '../../handlers/dispatcher';
import { instanceOf } from '../../handlers/guards';
import { t } from '../../model/l10n';
import type { OwedSubscription } from '../../model/people/contact';
import { remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { Presence } from '../../stanza/presence';
import type { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { isBlockedByUser, isWorthRetrying, reasonOf } from '../server/refusals';

/** Those that come in count too. */
const PER_ROUND = 5;
/** In deadlines: just over a minute. */
const ROUND = 3.1;
const MOST_TRIES = 5;
const MOST_REMEMBERED = 1000;
const LIMIT_CONDITIONS = ['not-acceptable', 'policy-violation', 'resource-constraint'];

type Step = Pick<OwedSubscription, 'address' | 'type'>;

interface Sent extends OwedSubscription {
  id: string;
  at: number;
  /** Nothing else had been counted in its round, so no limit explains a refusal. */
  isFirst: boolean;
}

/** What the roster says of a step. `done` needs no more, and `shown` is on record at the user's server. */
export type ProgressOf = (step: Step) => 'done' | 'shown' | 'absent';

/** An answer replaces an earlier one. */
const keyOf = ({ address, type }: Step): string => `${type === 'subscribe'} ${address}`;

export class SubscriptionSender {
  readonly #owed: Map<string, OwedSubscription>;
  readonly #sent = new Map<string, Sent>();
  /** When the latest of these stanzas passed, in either direction. */
  #passed: number[] = [];
  #nextRoundAt = 0;
  #hasToldOfLimit = false;

  constructor(
    private readonly context: FeatureContext,
    private readonly progress: ProgressOf,
  ) {
    const owed = context.stored.memory.owedSubscriptions ?? [];
    this.#owed = new Map(owed.map((one) => [keyOf(one), one]));
    const { stanzas } = context.connection;
    stanzas.before(
      [instanceOf(Presence), (stanza) => /^(un)?subscribed?$/.test(stanza.attr('type') ?? '')],
      () => this.#countArrival(),
    );
    stanzas.before(
      [instanceOf(Presence), { isError: true }],
      (presence) => {
        const sent = this.#answeredBy(presence);
        if (!sent || !presence.error) return undefined;
        this.#refused(sent, presence.error);
        // It says nothing of who is online, nor of the user's status.
        return HALT;
      },
      { priority: 1 },
    );
    context.onTick(() => this.#sendRound());
  }

  send(step: Step, { tries = 0, wasShown = false } = {}): void {
    const { address, type } = step;
    const id = randomUUID();
    this.context.connection.send(Presence.create({ to: Jid.fromWire(address), type, id }));
    const count = this.#count();
    const sent = { address, type, tries, wasShown, id, at: Date.now(), isFirst: count === 1 };
    this.#nextRoundAt = sent.at + this.#roundMs;
    this.forget(step);
    this.#sent.set(keyOf(step), sent);
    if (this.#sent.size > MOST_REMEMBERED)
      this.#sent.delete(this.#sent.keys().next().value as string);
    if (count > PER_ROUND) this.#owe(sent);
  }

  /** Nothing more is done about it. Gives whether it had been sent in this run, or was owed. */
  forget(step: Step): boolean {
    const wasOwed = this.#owed.delete(keyOf(step));
    if (wasOwed) this.#save();
    return this.#sent.delete(keyOf(step)) || wasOwed;
  }

  /** What the roster has shown and shows no more was withdrawn, here or on another device. */
  rosterChanged(): void {
    for (const one of [...this.#sent.values(), ...this.#owed.values()]) {
      const progress = this.progress(one);
      if (progress === 'done') this.forget(one);
      if (progress !== 'shown' || one.wasShown) continue;
      one.wasShown = true;
      if (this.#owed.has(keyOf(one))) this.#save();
    }
  }

  get #roundMs(): number {
    return ROUND * this.context.connection.deadlineMs;
  }

  #recent(): Sent[] {
    const since = Date.now() - this.context.connection.deadlineMs;
    return [...this.#sent.values()].filter(({ at }) => at > since);
  }

  #count(): number {
    const now = Date.now();
    this.#passed = this.#passed.filter((at) => at > now - this.#roundMs).slice(-PER_ROUND);
    return this.#passed.push(now);
  }

  /** The server may have counted it before those that were on their way there. */
  #countArrival(): void {
    if (this.#count() <= PER_ROUND) return;
    for (const sent of this.#recent()) if (!this.#owed.has(keyOf(sent))) this.#owe(sent);
  }

  #answeredBy({ id, from }: Presence): Sent | undefined {
    if (id) return [...this.#sent.values()].find((sent) => sent.id === id);
    return this.#recent().findLast(({ address }) => from?.equals(address));
  }

  #refused(sent: Sent, error: StanzaError): void {
    const { connection, tell } = this.context;
    const { address, type } = sent;
    const reason = reasonOf(error);
    const mayBeLimit = LIMIT_CONDITIONS.includes(error.condition) && !isBlockedByUser(error);
    this.forget(sent);

    if (mayBeLimit && !sent.isFirst) {
      this.#owe({ ...sent, wasRefused: true });
      if (this.#hasToldOfLimit) return;
      this.#hasToldOfLimit = true;
      return tell(
        t(
          'Some contact requests or answers were held back, as servers do when many come at once. Natter sends them again, a few each minute. {0}',
          reason,
        ),
      );
    }
    if ((mayBeLimit || isWorthRetrying(error)) && sent.tries + 1 < MOST_TRIES) {
      this.#owe({ ...sent, tries: sent.tries + 1, wasRefused: true });
      if (sent.tries > 0) return;
      return tell(
        type === 'subscribe'
          ? t(
              'Your contact request has not reached {0}. Natter will try again. {1}',
              address,
              reason,
            )
          : t('Your answer has not reached {0}. Natter will try again. {1}', address, reason),
      );
    }
    if (type !== 'subscribe') return tell(t('Your answer did not reach {0}. {1}', address, reason));
    tell(t('Your contact request did not reach {0}. {1}', address, reason));
    // Or the roster would go on showing it as sent.
    if (this.progress(sent) === 'done') return;
    connection.send(
      Presence.create({ to: Jid.fromWire(address), type: 'unsubscribe', id: randomUUID() }),
    );
  }

  #owe({ address, type, tries, wasShown, wasRefused }: OwedSubscription): void {
    this.#owed.set(keyOf({ address, type }), { address, type, tries, wasShown, wasRefused });
    this.#save();
  }

  #save(): void {
    const owed = [...this.#owed.values()].map((one) => ({ ...one }));
    this.context.accept([], [remember('owedSubscriptions', owed.length > 0 ? owed : undefined)]);
  }

  #sendRound(): void {
    if (Date.now() < this.#nextRoundAt || !this.context.connection.isUp) return;
    if (this.#owed.size === 0) this.#hasToldOfLimit = false;
    let room = PER_ROUND;
    const owed = [...this.#owed.values()];
    // Of those in doubt, the later ones are the likelier to have been dropped.
    const doubted = owed.filter(({ wasRefused }) => !wasRefused).reverse();
    for (const one of [...owed.filter(({ wasRefused }) => wasRefused), ...doubted]) {
      const progress = this.progress(one);
      if (progress === 'done' || (progress === 'absent' && one.wasShown)) this.forget(one);
      else if (room-- > 0) this.send(one, one);
    }
  }
}
