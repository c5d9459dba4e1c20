/**
 * One spelling for each address. Most servers still follow RFC 6122, to which `fußball@` is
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

/** The address as Natter keeps it. A server that has not been asked yet is taken to be like most. */
export type FoldAddress = (jid: Jid) => Jid;

export function addressFolding(context: FeatureContext): FoldAddress {
  const { connection } = context;
  let known = context.stored.memory.spelling;
  let probe: string | undefined;
  let isLearnt = false;

  function fold(address: string): string {
    const folded = foldAddress(address);
    // ejabberd goes on calling the user what they signed in as.
    const own = known?.own ?? connection.jid.toString();
    const foldedOwn = foldAddress(own);
    const isOwn = folded === foldedOwn || folded.startsWith(`${foldedOwn}/`);
    return isOwn ? own + folded.slice(foldedOwn.length) : folded;
  }

  /** ejabberd takes the spellings for one address, but passes each on as its writer had it. */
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

  // A request to this very device, with a full-width letter in its name. Both sets of rules allow that
  // address, and only the older one leads it back here. It is the first request of a login, so its
  // outcome is known before the server delivers anything.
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
