/** XEP-0333 Displayed Markers, version 1.0, and XEP-0490 Message Displayed Synchronization, version 1.0. */
import { instanceOf } from '../../handlers/guards';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { splitOccupant } from '../../model/rooms/room';
import type { Committed, ReadChange } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { Message, PubSubEvent } from '../../stanza/message';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { referenceIn } from '../envelope';
import type { FeatureContext } from '../feature';
import { storeHint } from '../hints';
import { SID_NS } from '../message-ids';
import { THREAD_NS } from '../namespaces';
import { editorOperation, maybeText, operation, text } from '../operation';
import type { Roster } from '../people/roster';
import type { Rooms } from '../rooms/rooms';
import type { Discovery } from '../server/discovery';
import { privateNode, PUBLISH_OPTIONS, type NodeItem } from '../server/private-node';
import { firstRefusalWarner } from '../server/refusals';

const NS = 'urn:xmpp:chat-markers:0';
const POSITIONS = 'urn:xmpp:mds:displayed:0';
/** The least time between markers. Scrolling reads many messages, and only the last needs a marker. */
const GAP_MS = 1000;

type Read = Committed['read'][number];

export function createReadMarkers(
  context: FeatureContext,
  server: Discovery,
  roster: Roster,
  rooms: Rooms,
) {
  const { connection, envelopes, privacy, log } = context;
  const positions = privateNode(context, POSITIONS);
  const unsent = new Map<string, Read>();
  let pause: NodeJS.Timeout | undefined;
  let hasFetched = false;
  context.advertise(NS, `${POSITIONS}+notify`);

  const warnRefusal = firstRefusalWarner(context, (domain) =>
    t('{0} does not keep how far you have read, so your devices may not agree on it.', domain),
  );

  /** Markers would flood a public room, and a stranger should not learn what the user has read. */
  const sendsMarkers = (conversation: string): boolean => {
    const [bare, nick] = splitOccupant(conversation);
    return nick !== undefined || (rooms.get(bare)?.saved.isPrivate ?? roster.seesPresence(bare));
  };
  const archiveOf = (conversation: string): Jid => rooms.get(conversation)?.jid ?? connection.jid;

  envelopes.on('leaving', ({ item, message }) => {
    if (!item.isForRoom || sendsMarkers(item.conversation))
      message.append(xml('markable', { xmlns: NS }));
  });

  envelopes.on('message', [child('displayed', NS)], (envelope, { attrs: { id } }) => {
    if (id && !envelope.message.isError)
      envelope.changes.push({ ...referenceIn(envelope, id), kind: 'marker' });
  });

  function applyPositions(items: NodeItem[]): void {
    const changes = items.flatMap(([address, displayed]) => {
      const conversation = Jid.fromWire(address)?.toString();
      const { id, by } = displayed?.getChild('stanza-id', SID_NS)?.attrs ?? {};
      if (conversation === undefined || !id || !archiveOf(conversation).equals(by)) return [];
      return {
        kind: 'marker',
        conversation,
        target: id,
        direction: 'out',
        isPosition: true,
        coversThreads: !displayed?.getChild('threads-unread', THREAD_NS),
      } as const;
    });
    if (changes.length > 0) context.accept([], changes);
  }

  connection.stanzas.before([instanceOf(PubSubEvent)], ({ from, node, items, isError }) => {
    const isOwn = !from || from.equals(connection.jid);
    if (isOwn && node === POSITIONS && !isError)
      applyPositions(items.map(({ id, payload }) => [id, payload]));
  });

  async function sendMarker({ conversation, id, stanzaId, leavesThreads }: Read): Promise<void> {
    const room = rooms.get(conversation);
    const target = room ? (stanzaId ?? id) : id;
    const isReachable = (rooms.get(splitOccupant(conversation)[0])?.state ?? 'joined') === 'joined';
    if (
      privacy.sendReadMarkers &&
      target !== undefined &&
      sendsMarkers(conversation) &&
      isReachable
    ) {
      const message = Message.create({
        to: Jid.fromWire(conversation),
        type: room ? 'groupchat' : 'chat',
        chatState: undefined,
      });
      envelopes.trigger(
        'sendingNow',
        message.append(xml('displayed', { xmlns: NS, id: target }), storeHint()),
        { broadcast: true },
      );
      connection.send(message);
    }
    if (stanzaId === undefined || !server.accountHas(PUBLISH_OPTIONS)) return;
    const position = xml('stanza-id', {
      xmlns: SID_NS,
      id: stanzaId,
      by: archiveOf(conversation).toString(),
    });
    const rest = leavesThreads ? [xml('threads-unread', { xmlns: THREAD_NS })] : [];
    await positions.publish(conversation, xml('displayed', { xmlns: POSITIONS }, position, rest));
  }

  async function flush(): Promise<void> {
    clearTimeout(pause);
    pause = undefined;
    if (unsent.size === 0 || !connection.isUp) return;
    pause = setTimeout(() => void flush(), GAP_MS).unref();
    const all = [...unsent.values()];
    unsent.clear();
    const failed = (error: unknown): void => {
      log.info(describeFault('Telling what was read', error));
      warnRefusal(error);
    };
    await Promise.all(all.map((read) => sendMarker(read).catch(failed)));
  }

  async function markRead(
    address: string,
    upTo?: string,
    only?: ReadChange['only'],
  ): Promise<void> {
    const conversation = await context.conversationWith(address);
    for (const read of (await context.commit([{ kind: 'read', conversation, upTo, only }])).read)
      unsent.set(conversation, read);
    if (!pause) void flush();
  }

  context.onOnline(() => {
    void flush();
    if (hasFetched || !server.accountHas(PUBLISH_OPTIONS)) return;
    hasFetched = true;
    positions.read().then(applyPositions, (error: unknown) => {
      log.info(describeFault('Asking what was read', error));
      warnRefusal(error);
    });
  });
  context.onLogout(() => (hasFetched = false));

  return {
    /** Sends at once the markers that are being held back. */
    flush,
    operations: {
      /** Marks the conversation as read, up to the message with this id or else all of it. */
      markRead: operation(
        { takes: [text('address'), maybeText('upTo')], mayRepeat: true },
        (address: string, upTo?: string) => markRead(address, upTo),
      ),
      /** Like `markRead`, for what one list shows: the message's thread, or what is not folded. */
      markSeen: editorOperation({ mayRepeat: true }, markRead),
    },
  };
}
