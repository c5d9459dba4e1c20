/** Errors, for a scripted server. */
import { stanzaError } from '../messages/wire';

/** Answers a request with an error. Its result is for `answer` to return. */
export function refuse(iq, client, ...why) {
  const [, id] = / id="(.*?)"/.exec(iq);
  const to = /^<iq [^>]* to="(.*?)"/.exec(iq)?.[1];
  client.write(
    `<iq type="error" id="${id}" ${to ? `from="${to}"` : ''}>${stanzaError(...why)}</iq>`,
  );
  return false;
}
