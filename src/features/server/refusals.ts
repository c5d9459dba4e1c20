/** Classifies a server's errors, and warns the user when a background request is refused. */
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';

/** A server's error text is cut to this length. */
const MOST_CHARACTERS = 500;
/** The longest pause before a retry, in multiples of `deadlineMs`: ten minutes. */
const LONGEST_PAUSE = 30;

/** The server lacks the feature or item, which is not a fault and needs no warning. */
export function isLacking(error: unknown): boolean {
  return (
    error instanceof StanzaError &&
    error.type !== 'wait' &&
    ['service-unavailable', 'feature-not-implemented', 'item-not-found'].includes(error.condition)
  );
}

/** An internal server error may be temporary too, whatever type the server gives it. */
export function isWorthRetrying(error: StanzaError): boolean {
  return (
    isTemporary(error) || ['internal-server-error', 'resource-constraint'].includes(error.condition)
  );
}

/** Whether the error is caused by the user's own block list (XEP-0191). */
export function isBlockedByUser({ application }: StanzaError): boolean {
  return application?.is('blocked', 'urn:xmpp:blocking:errors') ?? false;
}

export function reasonOf(error: Error): string {
  return error.message.slice(0, MOST_CHARACTERS);
}

/** `undefined` if the other side lacks the feature or item. Any other refusal still rejects. */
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

/** Warns the user of a refusal: the sentence, then the reason. Each sentence is shown only once. */
export type WarnRefusal = (sentence: string, reason: Error) => void;

export function refusalWarner({ tell }: Pick<FeatureContext, 'tell'>): WarnRefusal {
  const shown = new Set<string>();
  return (sentence, reason) => {
    if (!shown.has(sentence)) tell(`${sentence} ${reasonOf(reason)}`);
    shown.add(sentence);
  };
}

/** Returns an error handler for background work, which warns the user of the first refusal. */
export function firstRefusalWarner(
  context: FeatureContext,
  consequence: (domain: string) => string,
): (error: unknown) => void {
  const warn = refusalWarner(context);
  return (error) => {
    if (error instanceof StanzaError && !isLacking(error))
      warn(consequence(context.connection.jid.domain), error);
  };
}

/**
 * Runs a request at each login. If the server refuses, the login continues, the user is warned of the
 * consequence, and a temporary refusal is retried with backoff.
 */
export function askAtLogin(
  context: FeatureContext,
  ask: () => Promise<unknown>,
  consequence: (domain: string) => string,
): void {
  const { connection, log } = context;
  const warn = refusalWarner(context);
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
      warn(consequence(connection.jid.domain), error);
    }
  }

  context.onLogin(attempt);
  context.onTick(() => {
    if (Date.now() >= retryAt)
      attempt().catch((error: unknown) => log.info(describeFault('Asking again', error)));
  });
}

/** Quotes a reason that someone else gave, for appending to a sentence. */
export function quoted(reason: string | undefined): string {
  return reason?.trim() ? ` ${t('The reason given: “{0}”', reason.trim().slice(0, 300))}` : '';
}
