import { t } from '../model/l10n';
import { describeFault, type Log } from '../model/log';
import { NatterError } from '../model/problem';
import type { Jid } from '../stanza/addresses/jid';
import { Iq } from '../stanza/iq';
import type { StanzaRouter } from '../stanza/router';
import { StanzaError } from '../stanza/stanza-error';
import { child } from '../stanza/xml/child';
import type { Element } from '../stanza/xml/element';
import type { Session } from './session';

/** Returns the payload of the result, if it has one, or throws a `StanzaError`. */
export type Answerer = (request: Iq, payload: Element) => Answer | Promise<Answer>;
type Answer = Element | undefined;

/** IQ requests in both directions: each outgoing one gets one outcome, each incoming one gets one answer. */
export class Requests {
  readonly #claimed = new WeakSet<Iq>();

  constructor(
    private readonly stanzas: StanzaRouter,
    /** Throws while offline. */
    private readonly session: () => Session,
    private readonly log: Log,
    private readonly deadlineMs: number,
  ) {}

  readonly isClaimed = (request: Iq): boolean => this.#claimed.has(request);

  /** Rejects with a `StanzaError`, or a `NatterError` on a timeout, counted from when the server read it. */
  async ask(request: Iq, deadlineMs: number = this.deadlineMs): Promise<Iq> {
    const session = this.session();
    const { id, to } = request;
    let cleanUp = (): void => undefined;
    try {
      return await session.whileOpen<Iq>((resolve, reject) => {
        session.send(request);
        const { backlog } = session;
        const position = backlog.end;
        const reply = this.stanzas.on(
          'iq',
          [{ id, type: ['result', 'error'] }, ({ from }) => mayAnswer(from, to, session.login.jid)],
          (iq) => {
            backlog.reached(position);
            if (iq.error) reject(iq.error);
            else resolve(iq);
          },
          { once: true },
        );
        const onTimeout = (): void => {
          // The link may be dead. If so, the answer comes after resumption, so keep waiting.
          if (session.awaitsAnswer) {
            cancel = backlog.deadline(this.deadlineMs, onTimeout);
            return;
          }
          const whom = to?.toString() ?? session.login.jid.domain;
          reject(new NatterError('timeout', t('{0} did not answer in time.', whom)));
        };
        let cancel = backlog.deadline(deadlineMs, onTimeout);
        cleanUp = () => {
          reply.dispose();
          cancel();
        };
      });
    } finally {
      cleanUp();
    }
  }

  /** Resolves with the answer's element that has the name and the namespace of `query`. */
  async get(query: Element, to?: Jid): Promise<Element | undefined> {
    const { name, attrs } = query;
    return (await this.ask(Iq.get(query, to))).child(name, attrs.xmlns ?? '');
  }

  set(payload: Element, to?: Jid, deadlineMs?: number): Promise<Iq> {
    return this.ask(Iq.set(payload, to), deadlineMs);
  }

  answer(type: 'get' | 'set', name: string, namespace: string, answerer: Answerer): void {
    this.stanzas.on('iq', [{ type }, child(name, namespace)], async (request, payload) => {
      this.#claimed.add(request);
      const session = this.session();
      try {
        session.reply(request, request.result(await answerer(request, payload)));
      } catch (error) {
        const refusal = error instanceof StanzaError ? error : undefined;
        if (!refusal) this.log.warn(describeFault(`Answering ${namespace}`, error));
        session.reply(
          request,
          request.asError(refusal?.condition ?? 'internal-server-error', refusal?.type ?? 'cancel'),
        );
      }
    });
  }
}

/** Only the address that was asked may answer. No address means the account or its server. */
function mayAnswer(from: Jid | undefined, asked: Jid | undefined, own: Jid): boolean {
  const isHome = (jid: Jid | undefined): boolean =>
    !jid || jid.equals(own.bare) || jid.equals(own.domain);
  if (from && asked) return from.equals(asked);
  return isHome(asked) && (isHome(from) || own.equals(from));
}
