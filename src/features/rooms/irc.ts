/**
 * IRC through a gateway such as biboumi. A channel is the room `#channel%server@gateway`, a person is
 * `nick%server@gateway`, and the server is `server@gateway`. A gateway to one server omits `server`.
 */
import { splitOccupant } from '../../model/rooms/room';
import type { OutboxItem } from '../../model/storage/change';
import { Jid } from '../../stanza/addresses/jid';
import { STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Rooms } from './rooms';

/** A notice from the server within this time after the user has written may be its answer. */
const ANSWER_MS = 60_000;
const MOST_RECENT = 50;
/** About how many bytes of a channel message fit into one IRC line. */
const LINE_BYTES = 400;

interface Sent extends Pick<OutboxItem, 'conversation' | 'wireId'> {
  leftAt: number;
  /** How many of the message's lines have not been refused. IRC refuses each line separately. */
  lines: number;
}

function countLines({ body, isForRoom }: OutboxItem): number {
  const pieces = (line: string): number =>
    isForRoom ? Math.ceil(Buffer.byteLength(line) / LINE_BYTES) : Number(line !== '');
  return body.split('\n').reduce((sum, line) => sum + pieces(line), 0);
}

/** A channel's or a person's name on IRC, and the address of their server. */
function onIrc(address: string): { name: string; server: string } {
  const { local = '', domain = '' } = Jid.fromWire(address) ?? {};
  const at = local.lastIndexOf('%');
  return at < 0
    ? { name: local, server: domain }
    : { name: local.slice(0, at), server: `${local.slice(at + 1)}@${domain}` };
}

/** IRC has one private chat with a person, whichever channel they are met in. Any other address stays as it is. */
export function privateChatWith(rooms: Rooms, address: string): string {
  const [bare, nick] = splitOccupant(address);
  const room = rooms.get(bare);
  if (nick === undefined || !room?.saved.isIrc) return address;
  const { server } = onIrc(bare);
  const person = server.includes('@') ? `${nick}%${server}` : `${nick}@${server}`;
  return Jid.tryParse(person)?.bare.toString() ?? address;
}

export function irc({ envelopes }: FeatureContext, rooms: Rooms): void {
  let recent: Sent[] = [];
  const justSent = (): Sent[] => recent.filter(({ leftAt }) => Date.now() - leftAt < ANSWER_MS);
  const isServer = (address: string): boolean =>
    rooms.all().some((room) => room.saved.isIrc && onIrc(room.address).server === address);

  envelopes.on('left', (item) => {
    const { conversation, wireId } = item;
    const sent = { conversation, wireId, leftAt: Date.now(), lines: countLines(item) };
    recent = [...recent.slice(1 - MOST_RECENT), sent];
  });

  const sentTo = (server: string, name: string | undefined): Sent[] =>
    justSent().filter(({ conversation }) => {
      const to = onIrc(conversation);
      return to.server === server && to.name === name?.toLowerCase();
    });

  /** The gateway reports a refusal only as the server's text, such as `irc.example.org: bo: No such nick`. */
  function noteRefusal({ conversation: server, message, changes }: Envelope): void {
    const [, name, failure] = /^\S+: (\S+): (.+)$/.exec(message.body ?? '') ?? [];
    // The server answers at once, so earlier messages that got no answer were accepted.
    const refused = sentTo(server, name).findLast(({ lines }) => lines > 0);
    if (!refused) return;
    refused.lines--;
    const { conversation, wireId: target } = refused;
    changes.push({ kind: 'status', conversation, target, status: 'failed', failure });
  }

  envelopes.on(
    'message',
    [{ direction: 'in' }, ({ inRoom, conversation }) => !inRoom && isServer(conversation)],
    (envelope) => {
      const isLive = envelope.source === 'live';
      if (isLive) noteRefusal(envelope);
      // The server sends a dozen notices at each login. They are stored, but do not count as new.
      const { conversation: server, message } = envelope;
      const wasAsked =
        justSent().some(({ conversation }) => conversation === server) ||
        // Not every refusal has the form that `noteRefusal` recognises.
        sentTo(server, /^\S+: ([^\s:]+) /.exec(message.body ?? '')?.[1]).length > 0;
      if (!isLive || !wasAsked) envelope.source = 'old';
    },
    STAGES.address,
  );
}
