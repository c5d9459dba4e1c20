/** Warns the user of a reaction or a retraction that was refused after sending, or that a room dropped. */
import { PASS } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import { Jid } from '../../stanza/addresses/jid';
import type { Element } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';

const MOST_RECENT = 100;

interface OwnRequest {
  conversation: string;
  /** `<reactions/>` or `<retract/>`. */
  element: Element;
  isEchoed?: boolean;
  hasFailed?: boolean;
  cancelTimer?: () => void;
}

export interface OwnRequests {
  /** Call before the request is sent. */
  note(id: string, conversation: string, element: Element): void;
  /** Call once a room has taken the request without a refusal. */
  expectEcho(id: string): void;
}

export function ownRequests(context: FeatureContext): OwnRequests {
  const { connection, envelopes } = context;
  const recent = new Map<string, OwnRequest>();

  function fail(request: OwnRequest, reason: string): void {
    const { conversation, element, hasFailed } = request;
    request.cancelTimer?.();
    request.hasFailed = true;
    if (hasFailed) return;
    context.tell(
      element.name === 'retract'
        ? t('Your message was not deleted for {0}. {1}', conversation, reason)
        : t('Your reaction did not reach {0}. {1}', conversation, reason),
    );
  }

  connection.stanzas.on(
    'message',
    [{ isError: true }],
    ({ id = '', from, error }) => {
      const request = recent.get(id);
      const to = Jid.fromWire(request?.conversation);
      // A gateway may echo the request and then refuse it. After the echo, any occupant could forge an error.
      const isFromThere =
        to && (to.equals(from) || (to.isBare && !request?.isEchoed && to.equals(from?.bare)));
      if (request && isFromThere) fail(request, error?.message.slice(0, 500) ?? '');
      return PASS;
    },
    // After `sendToRoom`, which passes an immediate refusal to its caller.
    { priority: 0.5 },
  );

  envelopes.on(
    'message',
    [{ direction: 'out' }, ({ inRoom }) => inRoom !== undefined],
    ({ conversation, message, details }) => {
      for (const request of recent.values()) {
        const { name, attrs } = request.element;
        const isIt = details.unreadable ?? message.child(name, attrs.xmlns ?? '');
        if (request.conversation !== conversation || !isIt) continue;
        request.isEchoed = true;
        request.cancelTimer?.();
      }
    },
    // Before the reaction and retraction handlers, which stop the dispatch.
    { priority: STAGES.fallback.priority + 0.5 },
  );
  context.onLogout(() => recent.forEach(({ cancelTimer }) => cancelTimer?.()));

  return {
    note(id, conversation, element) {
      recent.set(id, { conversation, element });
      const [oldest] = recent;
      if (!oldest || recent.size <= MOST_RECENT) return;
      oldest[1].cancelTimer?.();
      recent.delete(oldest[0]);
    },
    expectEcho(id) {
      const request = recent.get(id);
      if (!request || request.isEchoed || request.hasFailed || !connection.isUp) return;
      request.cancelTimer = connection.deadline(connection.deadlineMs, () => {
        if (connection.isUp) fail(request, t('The room does not pass it on.'));
      });
    },
  };
}
