import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import type { Element } from '../stanza/xml/element';

const NS = 'urn:ietf:params:xml:ns:xmpp-streams';

/** The server asks to be reached at another host. */
export class Redirect extends NatterError {
  constructor(
    domain: string,
    readonly authority: string,
  ) {
    super('connection-lost', t('{0} redirects to a server that cannot be used.', domain));
  }
}

/** RFC 6120, section 4.9. */
export function streamError(error: Element, domain: string): NatterError {
  const child = error.getChildElements().find((one) => one.getNS() === NS && one.name !== 'text');
  switch (child?.name) {
    case 'see-other-host':
      return new Redirect(domain, child.getText().trim());
    case 'host-unknown':
    case 'host-gone':
      return new NatterError(
        'unknown-domain',
        t('The server does not host {0}. Check the part of your address after the @.', domain),
      );
    case 'conflict':
      return new NatterError(
        'replaced',
        t("{0} gave this connection's place to another. Reconnect to take it back.", domain),
      );
    case 'policy-violation':
      return new NatterError(
        'policy',
        t('{0} ended the connection for breaking one of its limits.', domain),
      );
    case 'system-shutdown':
      return new NatterError('connection-lost', t('{0} is shutting down.', domain));
    default:
      return new NatterError(
        'connection-lost',
        t(
          '{0} ended the connection ({1}).',
          domain,
          child?.name.slice(0, 40) ?? t('no reason given'),
        ),
      );
  }
}
