/** Who is there (RFC 6121, section 4). */
import type { Availability } from '../model/contact';
import { Presence, type PresenceShow } from '../stanza/presence';
import type { FeatureContext } from './feature';

export interface Whereabouts {
  availability: Availability;
  statusText?: string;
}

export interface Presences {
  /** That of the person's most available device. */
  of(address: string): Whereabouts;
}

const SHOWN_AS: Record<PresenceShow, Availability> = {
  chat: 'online',
  away: 'away',
  xa: 'away',
  dnd: 'dnd',
};

/** "Do not disturb" is set on purpose, so it wins over a device that is merely on. */
const PRECEDENCE: Availability[] = ['dnd', 'online', 'away'];

export function presence(context: FeatureContext): Presences {
  const { connection, personChanged } = context;
  /** By bare address, then by resource. */
  const people = new Map<string, Map<string, Whereabouts>>();

  connection.stanzas.on('presence', [{ type: ['available', 'unavailable', 'error'] }], (stanza) => {
    const { from, show, status } = stanza;
    if (!from) return;
    const address = from.bare.toString();
    const devices = people.get(address) ?? new Map<string, Whereabouts>();
    if (stanza.type === 'available') {
      const availability = show ? SHOWN_AS[show] : 'online';
      devices.set(from.resource ?? '', { availability, ...(status && { statusText: status }) });
    } else if (from.resource === undefined) {
      devices.clear();
    } else {
      devices.delete(from.resource);
    }
    if (devices.size > 0) people.set(address, devices);
    else people.delete(address);
    personChanged(address);
  });

  context.onReady(() => connection.send(Presence.create()));
  context.onOffline(() => {
    for (const address of people.keys()) personChanged(address);
    people.clear();
  });

  return {
    of(address) {
      const rank = ({ availability }: Whereabouts): number => PRECEDENCE.indexOf(availability);
      const devices = [...(people.get(address)?.values() ?? [])];
      return devices.sort((a, b) => rank(a) - rank(b))[0] ?? { availability: 'offline' };
    },
  };
}
