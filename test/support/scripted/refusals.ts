/** Errors, for a scripted server. */
const NS = 'xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"';

export const refusal = (condition, text = '', type = 'cancel') =>
  `<error type="${type}"><${condition} ${NS}/>${text && `<text ${NS}>${text}</text>`}</error>`;

/** Answers a request with an error. Its result is for `answer` to return. */
export function refuse(iq, client, ...why) {
  const [, id] = / id="(.*?)"/.exec(iq);
  const to = /^<iq [^>]* to="(.*?)"/.exec(iq)?.[1];
  client.write(`<iq type="error" id="${id}" ${to ? `from="${to}"` : ''}>${refusal(...why)}</iq>`);
  return false;
}
