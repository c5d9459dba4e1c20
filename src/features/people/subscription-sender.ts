/**
 * Sends contact requests and their answers, and retries until they get through. Servers rate-limit these:
 * ejabberd passes five a minute. It refuses some of the rest and silently drops others, and in both
 * cases shows them in the roster as sent. RFC 6121 makes a duplicate harmless.
 */
import { randomUUID } from 'node:crypto';
import { HALT } from '../../handlers/dispatcher';
import { instanceOf } from '../../handlers/guards';
import { dropOldest } from '../../model/drop-oldest';
import { t } from '../../model/l10n';
import type { QueuedSubscription } from '../../model/people/contact';
import { remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { Presence } from '../../stanza/presence';
import type { StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { isBlockedByUser, isWorthRetrying, reasonOf } from '../server/refusals';

/** The rate limit. Incoming subscription stanzas count too. */
const PER_ROUND = 5;
/** The length of a round, in multiples of `deadlineMs`: just over a minute. */
const ROUND = 3.1;
const MOST_TRIES = 5;
const MOST_REMEMBERED = 1000;
const LIMIT_CONDITIONS = ['not-acceptable', 'policy-violation', 'resource-constraint'];

type Step = Pick<QueuedSubscription, 'address' | 'type'>;

interface Sent extends QueuedSubscription {
  id: string;
  at: number;
  /** Nothing else had been counted in this stanza's round, so the rate limit cannot explain a refusal. */
  isFirst: boolean;
}

/** A step's state in the roster. `done` needs no retry, and `shown` is on record at the user's server. */
export type ProgressOf = (step: Step) => 'done' | 'shown' | 'absent';

/** Both kinds of answer share a key, so that an answer replaces an earlier one. */
const keyOf = ({ address, type }: Step): string => `${type === 'subscribe'} ${address}`;

export class SubscriptionSender {
  readonly #queue: Map<string, QueuedSubscription>;
  readonly #sent = new Map<string, Sent>();
  /** When the latest subscription stanzas were sent or received. */
  #countedAt: number[] = [];
  #nextRoundAt = 0;
  #hasWarnedOfLimit = false;

  constructor(
    private readonly context: FeatureContext,
    private readonly progress: ProgressOf,
  ) {
    const queue = context.stored.memory.owedSubscriptions ?? [];
    this.#queue = new Map(queue.map((one) => [keyOf(one), one]));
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
        // This error is not about anyone's presence, so later handlers must not see it.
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
    dropOldest(this.#sent, MOST_REMEMBERED);
    if (count > PER_ROUND) this.#enqueue(sent);
  }

  /** Stops tracking the step. Returns whether it had been sent in this run, or was queued for a retry. */
  forget(step: Step): boolean {
    const wasQueued = this.#queue.delete(keyOf(step));
    if (wasQueued) this.#save();
    return this.#sent.delete(keyOf(step)) || wasQueued;
  }

  /** Notes which steps the roster shows. A step that later disappears was withdrawn, on some device. */
  rosterChanged(): void {
    for (const one of [...this.#sent.values(), ...this.#queue.values()]) {
      const progress = this.progress(one);
      if (progress === 'done') this.forget(one);
      if (progress !== 'shown' || one.wasShown) continue;
      one.wasShown = true;
      if (this.#queue.has(keyOf(one))) this.#save();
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
    this.#countedAt = this.#countedAt.filter((at) => at > now - this.#roundMs).slice(-PER_ROUND);
    return this.#countedAt.push(now);
  }

  /** The server may have counted an incoming stanza before outgoing ones that were still in transit. */
  #countArrival(): void {
    if (this.#count() <= PER_ROUND) return;
    for (const sent of this.#recent()) if (!this.#queue.has(keyOf(sent))) this.#enqueue(sent);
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
      this.#enqueue({ ...sent, wasRefused: true });
      if (this.#hasWarnedOfLimit) return;
      this.#hasWarnedOfLimit = true;
      return tell(
        t(
          'Some contact requests or answers were held back, as servers do when many come at once. Natter sends them again, a few each minute. {0}',
          reason,
        ),
      );
    }
    if ((mayBeLimit || isWorthRetrying(error)) && sent.tries + 1 < MOST_TRIES) {
      this.#enqueue({ ...sent, tries: sent.tries + 1, wasRefused: true });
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
    // Withdraws the request, or the roster would keep showing it as sent.
    if (this.progress(sent) === 'done') return;
    connection.send(
      Presence.create({ to: Jid.fromWire(address), type: 'unsubscribe', id: randomUUID() }),
    );
  }

  #enqueue({ address, type, tries, wasShown, wasRefused }: QueuedSubscription): void {
    this.#queue.set(keyOf({ address, type }), { address, type, tries, wasShown, wasRefused });
    this.#save();
  }

  #save(): void {
    const queue = [...this.#queue.values()].map((one) => ({ ...one }));
    this.context.accept([], [remember('owedSubscriptions', queue.length > 0 ? queue : undefined)]);
  }

  #sendRound(): void {
    if (Date.now() < this.#nextRoundAt || !this.context.connection.isUp) return;
    if (this.#queue.size === 0) this.#hasWarnedOfLimit = false;
    let quota = PER_ROUND;
    const queue = [...this.#queue.values()];
    // Among unconfirmed stanzas, the later ones are more likely to have been dropped.
    const unconfirmed = queue.filter(({ wasRefused }) => !wasRefused).reverse();
    for (const one of [...queue.filter(({ wasRefused }) => wasRefused), ...unconfirmed]) {
      const progress = this.progress(one);
      if (progress === 'done' || (progress === 'absent' && one.wasShown)) this.forget(one);
      else if (quota-- > 0) this.send(one, one);
    }
  }
}
