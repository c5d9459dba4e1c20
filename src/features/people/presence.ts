/** Other people's presence, and the user's own (RFC 6121, section 4). */
import * as v from 'valibot';
import { instanceOf } from '../../handlers/guards';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { Availability, Device, OwnStatus } from '../../model/people/contact';
import type { Jid } from '../../stanza/addresses/jid';
import { Presence, type PresenceShow } from '../../stanza/presence';
import type { FeatureContext } from '../feature';
import { maybe, operation } from '../operation';
import { reasonOf, refusalWarner } from '../server/refusals';
import type { Capabilities } from './capabilities';
import type { Roster } from './roster';

export interface Presences {
  /** The person's online devices, the most available first. */
  devicesOf(address: string): Device[];
  /** The error that the person's server or gateway sent instead of their presence. */
  errorOf(address: string): string | undefined;
  ownStatus(): OwnStatus;
  /** While idle, a user who is online shows as away. */
  setIdle(isIdle: boolean): void;
  /** The user's current presence, for sending to one address. */
  current(options: { withText: boolean }): Presence;
  /** Runs `step` when the user's presence has changed. */
  onChange(step: () => void): void;
}

export const SHOWN_AS: Record<PresenceShow, Availability> = {
  chat: 'online',
  away: 'away',
  xa: 'away',
  dnd: 'dnd',
};

/** "Do not disturb" is set on purpose, so it wins over a device that is merely on. */
const PRECEDENCE: Availability[] = ['dnd', 'online', 'away'];

const OWN_STATUS = v.object({
  availability: v.picklist(['online', 'away', 'dnd']),
  text: maybe(v.string()),
});

export function createPresence(
  context: FeatureContext,
  capabilities: Capabilities,
  roster: Roster,
) {
  const { connection, personChanged } = context;
  /** By bare address, then by resource. */
  const people = new Map<string, Map<string, Device>>();
  /** Strangers' online devices, the oldest first. They are limited, since anyone can send presence. */
  const strangers = new Map<string, Jid>();
  const errors = new Map<string, string>();
  const isStranger = (address: string): boolean =>
    !roster.items.has(address) && !connection.jid.equals(address);
  let own: OwnStatus = context.stored.memory.ownStatus ?? { availability: 'online' };
  let isIdle = false;
  /** The status that the server has from this login, as XML. */
  let announced: string | undefined;

  connection.stanzas.on('presence', [{ type: ['available', 'unavailable', 'error'] }], (stanza) => {
    const { from, show, status } = stanza;
    if (!from) return;
    const { resource = '' } = from;
    const address = from.bare.toString();
    const devices = people.get(address) ?? new Map<string, Device>();
    if (stanza.type === 'available') {
      const availability = show ? SHOWN_AS[show] : 'online';
      devices.set(resource, { resource, availability, ...(status && { statusText: status }) });
    } else if (from.isBare) {
      devices.clear();
    } else {
      devices.delete(resource);
    }
    if (devices.size > 0) people.set(address, devices);
    else people.delete(address);
    if (stanza.error && roster.items.has(address)) errors.set(address, reasonOf(stanza.error));
    else errors.delete(address);
    personChanged(address);
    if (stanza.type === 'available' && isStranger(address)) noteStranger(from);
  });

  const warn = refusalWarner(context);
  connection.stanzas.before([instanceOf(Presence), { isError: true }], ({ from, error }) => {
    const { jid } = connection;
    if (error && (!from || from.bare.equals(jid) || from.equals(jid.domain)))
      warn(t('{0} refused your status, so others may not see it.', jid.domain), error);
  });

  function noteStranger(device: Jid): void {
    strangers.set(device.toString(), device);
    const [oldest] = strangers.values();
    if (!oldest || strangers.size <= LIMITS.strangers.onlineDevices) return;
    strangers.delete(oldest.toString());
    const address = oldest.bare.toString();
    if (!isStranger(address)) return;
    people.get(address)?.delete(oldest.resource ?? '');
    if (people.get(address)?.size === 0) people.delete(address);
    personChanged(address);
  }

  const listeners: (() => void)[] = [];

  function current({ withText } = { withText: true }): Presence {
    const usual = isIdle ? 'away' : undefined;
    const show = own.availability === 'online' ? usual : own.availability;
    return Presence.create({ show, status: withText ? own.text : undefined }).append(
      capabilities.element(),
    );
  }

  function announce(): void {
    const stanza = current();
    if (announced === stanza.toString() || !connection.isUp) return;
    connection.send(stanza);
    announced = stanza.toString();
    for (const step of listeners) step();
  }

  context.onOnline(announce);
  context.onLogout(() => {
    announced = undefined;
    for (const address of [...people.keys(), ...errors.keys()]) personChanged(address);
    errors.clear();
    people.clear();
    strangers.clear();
  });

  const shared: Presences = {
    devicesOf(address) {
      const rank = ({ availability }: Device): number => PRECEDENCE.indexOf(availability);
      return [...(people.get(address)?.values() ?? [])]
        .sort((a, b) => rank(a) - rank(b))
        .map((device) => {
          const client = capabilities.clientOf(address, device.resource);
          return client === undefined ? device : { ...device, client };
        });
    },
    errorOf: (address) => errors.get(address),
    ownStatus: () => own,
    current,
    onChange: (step) => void listeners.push(step),
    setIdle(now) {
      isIdle = now;
      if (announced) announce();
    },
  };

  const operations = {
    /** Sets how the user appears to others. The status is stored, and applies to every later login too. */
    setStatus: operation(
      { takes: [['status', OWN_STATUS]], mayRepeat: true },
      async (status: OwnStatus) => {
        const { availability } = status;
        const words = status.text?.trim().slice(0, 1000);
        const ownStatus = words ? { availability, text: words } : { availability };
        await context.commit([{ kind: 'memory', values: { ownStatus } }]);
        own = ownStatus;
        context.emit({ kind: 'own-status', status: own });
        if (announced) announce();
      },
    ),
  };
  return { ...shared, operations };
}
