/** Pinned conversations. A room's pin is in its bookmark (XEP-0469), and the others are in a private node. */
import * as v from 'valibot';
import { offline } from '../../connection/session';
import { instanceOf } from '../../handlers/guards';
import { describeFault } from '../../model/log';
import { remember } from '../../model/storage/memory';
import { Jid } from '../../stanza/addresses/jid';
import { PubSubEvent } from '../../stanza/message';
import { StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, operation, text } from '../operation';
import type { Rooms } from '../rooms/rooms';
import type { Discovery } from '../server/discovery';
import { privateNode, PUBLISH_OPTIONS, type NodeItem } from '../server/private-node';

const NS = 'urn:natter:pinned:0';

const addressesIn = (ids: (string | undefined)[]): string[] =>
  ids.flatMap((id) => Jid.fromWire(id)?.toString() ?? []);

const pinnedIn = (items: NodeItem[]): string[] =>
  addressesIn(items.flatMap(([id, payload]) => (payload?.is('pinned', NS) ? [id] : [])));

function unlessMissing(error: unknown): void {
  if (!(error instanceof StanzaError && error.condition === 'item-not-found')) throw error;
}

export function createPins(context: FeatureContext, server: Discovery, rooms: Rooms) {
  const { connection, log } = context;
  const node = privateNode(context, NS);
  let pinned = context.stored.memory.pinned ?? [];
  let hasFetched = false;
  context.advertise(`${NS}+notify`);

  function keep(addresses: string[]): void {
    const next = [...new Set(addresses)].sort();
    if (JSON.stringify(next) === JSON.stringify(pinned)) return;
    pinned = next;
    context.accept([], [remember('pinned', pinned)]);
    context.emit({ kind: 'pinned', addresses: pinned });
  }

  const change = (added: string[], removed: string[]): void =>
    keep([...pinned.filter((address) => !removed.includes(address)), ...added]);

  connection.stanzas.before([instanceOf(PubSubEvent)], (event) => {
    const { from, items, retractions, purge, isDeletion, isError } = event;
    if (event.node !== NS || isError || (from && !from.equals(connection.jid))) return;
    if (purge || isDeletion) keep([]);
    else {
      const published = items.map(({ id, payload }): NodeItem => [id, payload]);
      change(pinnedIn(published), addressesIn([...retractions, ...items.map(({ id }) => id)]));
    }
  });

  context.onOnline(() => {
    if (hasFetched || !server.accountHas(PUBLISH_OPTIONS)) return;
    hasFetched = true;
    node.read().then(
      (items) => keep(pinnedIn(items)),
      (error: unknown) => log.info(describeFault('Asking what is pinned', error)),
    );
  });
  context.onLogout(() => (hasFetched = false));

  async function pin(address: string, isPinned: boolean): Promise<void> {
    const room = rooms.get(address);
    if (room) return rooms.setPinned(room, isPinned);
    if (!connection.isUp) throw offline();
    await server.accountKnown();
    // Without a private node, the pin stays on this device.
    if (server.accountHas(PUBLISH_OPTIONS)) {
      // ejabberd does not tell other devices of a removed item, so an unpinned one is published first.
      await node.publish(address, xml(isPinned ? 'pinned' : 'unpinned', { xmlns: NS }));
      if (!isPinned) await node.retract(address).catch(unlessMissing);
    }
    change(isPinned ? [address] : [], [address]);
    await context.allStored();
  }

  return {
    all: (): string[] => pinned,
    operations: {
      /** Pins a conversation on all the user's devices, or with `false` unpins it. It needs a connection. */
      pin: operation(
        { takes: [text('address'), ['isPinned', maybe(v.boolean())]], mayRepeat: true },
        async (address: string, isPinned?: boolean) =>
          pin(await context.conversationWith(address), isPinned ?? true),
      ),
      /** The addresses of the pinned conversations, rooms included. */
      pinned: operation({ takes: [], mayRepeat: true }, () => [
        ...rooms.describe().flatMap(({ address, isPinned }) => (isPinned ? address : [])),
        ...pinned,
      ]),
    },
  };
}
