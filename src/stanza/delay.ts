/** XEP-0203 Delayed Delivery, version 2.0. */
import { readDateTime } from './date-time';
import type { Element } from './element';
import { Jid } from './jid';

const DELAY_NS = 'urn:xmpp:delay';

export interface Delay {
  /** Who held the stanza back. Anyone can write this, so it proves nothing. */
  from: Jid | undefined;
  stamp: Date;
  description: string | undefined;
}

/** Reads a `<delay/>`, or the first one inside the element. Without a valid stamp it is none. */
export function readDelay(element: Element | undefined): Delay | undefined {
  const delay = element?.is('delay', DELAY_NS) ? element : element?.getChild('delay', DELAY_NS);
  const stamp = readDateTime(delay?.attrs.stamp);
  if (!delay || !stamp) return undefined;
  return {
    from: Jid.fromWire(delay.attrs.from),
    stamp,
    description: delay.getText().trim() || undefined,
  };
}
