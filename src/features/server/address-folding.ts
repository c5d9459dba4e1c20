/**
 * Gives each address one canonical form. Most servers still follow RFC 6122, which folds `fußball@` to
 * `fussball@`; by RFC 7622 they are two people. Every stanza passes the user's server, so it decides.
 */
import { HALT } from '../../handlers/dispatcher';
import { remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { foldAddress } from '../../stanza/addresses/jid-folding';
import { Iq } from '../../stanza/iq';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';

const PROBE_NS = 'urn:natter:spelling:0';
const ADDRESS_ATTRIBUTES = ['from', 'to', 'jid', 'by'];
/** From a character of ASCII to its full-width form. */
const TO_FULL_WIDTH = 0xfee0;

/** Returns the address as Natter stores it. A server that has not been probed yet is assumed to fold. */
export type FoldAddress = (jid: Jid) => Jid;

export function addressFolding(context: FeatureContext): FoldAddress {
  const { connection } = context;
  let known = context.stored.memory.spelling;
  let probe: string | undefined;
  let isLearnt = false;

  function fold(address: string): string {
    const folded = foldAddress(address);
    // ejabberd keeps using the form of the user's address that they signed in with.
    const own = known?.own ?? connection.jid.toString();
    const foldedOwn = foldAddress(own);
    const isOwn = folded === foldedOwn || folded.startsWith(`${foldedOwn}/`);
    return isOwn ? own + folded.slice(foldedOwn.length) : folded;
  }

  /** ejabberd treats all forms of an address as equal, but passes each on as its sender wrote it. */
  function foldAll(element: Element): void {
    for (const name of ADDRESS_ATTRIBUTES) {
      const address = element.attrs[name];
      if (address !== undefined) element.attrs[name] = fold(address);
    }
    for (const child of element.children) if (typeof child !== 'string') foldAll(child);
  }

  function learn(isFolded: boolean): void {
    isLearnt = true;
    const own = connection.jid.toString();
    if (known?.isFolded === isFolded && known.own === own) return;
    context.accept([], [remember('spelling', (known = { isFolded, own }))]);
  }

  // The probe is a request to this device, with a full-width letter in its resource. Both RFCs allow that
  // address, but only RFC 6122 routes it back here. It is the first request of a login, so its outcome is
  // known before the server delivers anything.
  context.onLogin(() => {
    if (isLearnt) return Promise.resolve();
    const wide = (letter: string): string =>
      String.fromCharCode(letter.charCodeAt(0) + TO_FULL_WIDTH);
    const resource = connection.resource?.replace(/[!-~]/, wide) ?? '';
    const to = Jid.fromWire(`${connection.jid.toString()}/${resource}`);
    const request = Iq.get(xml('query', { xmlns: PROBE_NS }), to);
    probe = request.id;
    connection.send(request);
    return Promise.resolve();
  });

  connection.stanzas.before(
    [],
    (stanza) => {
      if (stanza instanceof Iq && probe !== undefined && stanza.id === probe) {
        probe = undefined;
        learn(stanza.isRequest);
        if (!stanza.isRequest) return HALT;
      }
      if (known?.isFolded) foldAll(stanza.element);
      return undefined;
    },
    { priority: 2 },
  );

  return (jid) => (known?.isFolded === false ? jid : (Jid.fromWire(fold(jid.toString())) ?? jid));
}
