/** What the user's own server refuses when nobody is waiting for the answer. */
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';

/** A server's own words are cut to this length. */
const MOST_CHARACTERS = 500;
/** The longest pause before asking again, in deadlines: ten minutes. */
const LONGEST_PAUSE = 30;

/** The server has no such thing, which is no fault and no news. */
export function isLacking(error: unknown): boolean {
  return (
    error instanceof StanzaError &&
    error.type !== 'wait' &&
    ['service-unavailable', 'feature-not-implemented', 'item-not-found'].includes(error.condition)
  );
}

/** A server's own trouble may pass too, whatever type it gives the error. */
export function isWorthRetrying(error: StanzaError): boolean {
  return (
    isTemporary(error) || ['internal-server-error', 'resource-constraint'].includes(error.condition)
  );
}

/** It is the user's own block list that stands in the way (XEP-0191). */
export function isBlockedByUser({ application }: StanzaError): boolean {
  return application?.is('blocked', 'urn:xmpp:blocking:errors') ?? false;
}

export function reasonOf(error: Error): string {
  return error.message.slice(0, MOST_CHARACTERS);
}

/** `undefined` if the other side has no such thing. Any other refusal still rejects. */
export async function unlessLacking<Value>(request: Promise<Value>): Promise<Value | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isLacking(error)) return undefined;
    throw error;
  }
}

/** The answer, or the error that the other side gave. A lost link or a time-out still rejects. */
export async function orRefusal<Value>(request: Promise<Value>): Promise<Value | StanzaError> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof StanzaError) return error;
    throw error;
  }
}

/** Tells the user of a refusal: the sentence, then the reason. No sentence is told twice. */
export type TellRefusal = (sentence: string, reason: Error) => void;

export function refusalTeller({ tell }: Pick<FeatureContext, 'tell'>): TellRefusal {
  const told = new Set<string>();
  return (sentence, reason) => {
    if (!told.has(sentence)) tell(`${sentence} ${reasonOf(reason)}`);
    told.add(sentence);
  };
}

/** For work that nobody waits for: of its failures, the first refusal is told. */
export function firstRefusalTeller(
  context: FeatureContext,
  consequence: (domain: string) => string,
): (error: unknown) => void {
  const tell = refusalTeller(context);
  return (error) => {
    if (error instanceof StanzaError && !isLacking(error))
      tell(consequence(context.connection.jid.domain), error);
  };
}

/**
 * Runs a request at each login, which goes on even if the server refuses. The user is then told what
 * that costs them, and a refusal that may pass is tried again after growing pauses.
 */
export function askAtLogin(
  context: FeatureContext,
  ask: () => Promise<unknown>,
  consequence: (domain: string) => string,
): void {
  const { connection, log } = context;
  const tell = refusalTeller(context);
  let retryAt = Infinity;
  let failures = 0;

  async function attempt(): Promise<void> {
    retryAt = Infinity;
    try {
      await unlessLacking(ask());
      failures = 0;
    } catch (error) {
      const isRefusal = error instanceof StanzaError;
      if (!isRefusal || isWorthRetrying(error))
        retryAt = Date.now() + Math.min(2 ** failures++, LONGEST_PAUSE) * connection.deadlineMs;
      if (!isRefusal) throw error;
      tell(consequence(connection.jid.domain), error);
    }
  }

  context.onLogin(attempt);
  context.onTick(() => {
    if (Date.now() >= retryAt)
      attempt().catch((error: unknown) => log.info(describeFault('Asking again', error)));
  });
}

/** Someone else's reason, to follow a sentence. */
export function quoted(reason: string | undefined): string {
  return reason?.trim() ? ` ${t('The reason given: “{0}”', reason.trim().slice(0, 300))}` : '';
}
