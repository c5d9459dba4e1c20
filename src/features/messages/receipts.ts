/** XEP-0184 Message Delivery Receipts, version 1.4. */
import { Message } from '../../stanza/message';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { storeHint } from '../hints';
import type { Roster } from '../people/roster';

const NS = 'urn:xmpp:receipts';

export function receipts(context: FeatureContext, roster: Roster): void {
  const { envelopes, connection, privacy } = context;
  context.advertise(NS);

  envelopes.on('leaving', ({ item, message }) => {
    if (!item.isForRoom) message.append(xml('request', { xmlns: NS }));
  });

  envelopes.on('message', [{ direction: 'in' }, child('received', NS)], (envelope, received) => {
    const { conversation, place, message } = envelope;
    const target = received.attrs.id;
    if (!target || message.isError || envelope.inRoom) return;
    envelope.changes.push({ kind: 'status', conversation, target, status: 'delivered', place });
  });

  /** Receipts wait here, since the connection may break between a message's arrival and its commit. */
  const pending: Message[] = [];
  function sendPending(): void {
    if (connection.isUp) for (const receipt of pending.splice(0)) connection.send(receipt);
  }
  context.onOnline(sendPending);

  // A receipt reveals that the user is online, so it goes only to people who may see their presence.
  envelopes.on(
    'newMessage',
    [{ direction: 'in', source: ['live', 'missed'] }, child('request', NS)],
    ({ message, sender, ids }) => {
      if (!privacy.sendReceipts || !roster.seesPresence(sender) || ids.id === undefined) return;
      const type = message.isChat ? 'chat' : 'normal';
      pending.push(
        Message.create({ to: message.from?.bare, type, chatState: undefined }).append(
          xml('received', { xmlns: NS, id: ids.id }),
          storeHint(),
        ),
      );
      sendPending();
    },
  );
}
