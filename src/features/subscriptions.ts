/** Asking for presence, and being asked (RFC 6121, section 3). */
import { LIMITS } from '../model/limits';
import { child } from '../stanza/child';
import { Jid } from '../stanza/jid';
import { Presence, type PresenceType } from '../stanza/presence';
import type { FeatureContext } from './feature';
import { ROSTER_NS, type Roster } from './roster';

export interface Subscriptions {
  /** The server repeats these at each login until they are answered, so they are not stored. */
  requests(): string[];
  addContact(address: string, name?: string): Promise<void>;
  answer(address: string, accept: boolean): void;
}

export function subscriptions(context: FeatureContext, roster: Roster): Subscriptions {
  const { connection, emit } = context;
  const asking = new Set<string>();
  const announce = (): void => emit({ kind: 'requests', addresses: [...asking] });

  function tell(address: string, type: PresenceType): void {
    connection.send(Presence.create({ to: Jid.fromWire(address), type }));
  }

  function askFor(address: string): void {
    const subscription = roster.items.get(address)?.subscription;
    if (subscription !== 'to' && subscription !== 'both') tell(address, 'subscribe');
  }

  connection.stanzas.on('presence', [{ type: ['subscribe', 'unsubscribe'] }], ({ from, type }) => {
    if (!from) return;
    // The server asks again at the next login, by when there may be room.
    if (type === 'subscribe' && asking.size >= LIMITS.strangers.requests) return;
    if (type === 'subscribe') asking.add(from.bare.toString());
    else asking.delete(from.bare.toString());
    announce();
  });

  // It may have been accepted on another device.
  connection.stanzas.after([child('query', ROSTER_NS)], () => {
    const answered = [...asking].filter((address) => roster.mayWatch(address));
    for (const address of answered) asking.delete(address);
    if (answered.length > 0) announce();
  });

  context.onLogout(() => {
    asking.clear();
    announce();
  });

  return {
    requests: () => [...asking],
    async addContact(address, name) {
      const known = roster.items.get(address);
      await roster.put({ address, name: name ?? known?.name, groups: known?.groups ?? [] });
      askFor(address);
    },
    answer(address, accept) {
      tell(address, accept ? 'subscribed' : 'unsubscribed');
      if (accept) askFor(address);
      asking.delete(address);
      announce();
    },
  };
}
