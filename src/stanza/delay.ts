/** XEP-0203 Delayed Delivery, version 2.0, and XEP-0091, version 1.4, which old servers still write. */
import { Jid } from './addresses/jid';
import { readDateTime } from './date-time';
import type { Element } from './xml/element';

const DELAY_NS = 'urn:xmpp:delay';
const LEGACY_NS = 'jabber:x:delay';

export interface Delay {
  /** Who delayed the stanza. Anyone can write this, so it proves nothing. */
  from: Jid | undefined;
  stamp: Date;
  description: string | undefined;
}

/** Reads a `<delay/>`, or the first one inside the element. `undefined` without a valid stamp. */
export function readDelay(element: Element | undefined): Delay | undefined {
  const find = (name: string, namespace: string): Element | undefined =>
    element?.is(name, namespace) ? element : element?.getChild(name, namespace);
  const delay = find('delay', DELAY_NS);
  const legacy = find('x', LEGACY_NS);
  // The older stamp is in UTC, with no zone and no hyphens.
  const hyphenated = legacy?.attrs.stamp?.replace(/^(\d{4})(\d\d)(\d\d)T/, '$1-$2-$3T');
  return toDelay(delay, delay?.attrs.stamp) ?? toDelay(legacy, hyphenated);
}

function toDelay(delay: Element | undefined, written: string | undefined): Delay | undefined {
  const stamp = readDateTime(written);
  if (!delay || !stamp) return undefined;
  return {
    from: Jid.fromWire(delay.attrs.from),
    stamp,
    description: delay.getText().trim() || undefined,
  };
}
