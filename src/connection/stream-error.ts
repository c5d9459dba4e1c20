import { NatterError } from '../model/problem';
import type { Element } from '../stanza/element';

const NS = 'urn:ietf:params:xml:ns:xmpp-streams';

/** The server asks to be reached at another host. */
export class Redirect extends NatterError {
  constructor(
    domain: string,
    readonly authority: string,
  ) {
    super('connection-lost', `${domain} redirects to a server that cannot be used.`);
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
        `The server does not host ${domain}. Check the part of your address after the @.`,
      );
    case 'conflict':
      return new NatterError(
        'replaced',
        `${domain} gave this connection's place to another. Reconnect to take it back.`,
      );
    case 'policy-violation':
      return new NatterError(
        'policy',
        `${domain} ended the connection for breaking one of its limits.`,
      );
    case 'system-shutdown':
      return new NatterError('connection-lost', `${domain} is shutting down.`);
    default:
      return new NatterError(
        'connection-lost',
        `${domain} ended the connection (${child?.name.slice(0, 40) ?? 'no reason given'}).`,
      );
  }
}
