/**
 * IRC through a gateway such as biboumi. A channel is the room `#channel%server@gateway`, a person is
 * `nick%server@gateway`, and the server is `server@gateway`. A gateway to one server leaves that out.
 */
import type { OutboxItem } from '../model/change';
import { splitOccupant } from '../model/room';
import { Jid } from '../stanza/jid';
import { STAGES, type Envelope } from './envelope';
import type { FeatureContext } from './feature';
import type { Rooms } from './rooms';

/** What the server says so soon after the user has written may be its answer. */
const ANSWER_MS = 60_000;
const MOST_RECENT = 50;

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
  let recent: (OutboxItem & { leftAt: number })[] = [];
  const justSent = (): OutboxItem[] =>
    recent.filter(({ leftAt }) => Date.now() - leftAt < ANSWER_MS);
  const isServer = (address: string): boolean =>
    rooms.all().some((room) => room.saved.isIrc && onIrc(room.address).server === address);

  envelopes.on('left', (item) => {
    recent = [...recent.slice(1 - MOST_RECENT), { ...item, body: '', leftAt: Date.now() }];
  });

  /** The gateway has only the server's own words for it, such as `irc.example.org: bo: No such nick`. */
  function noteRefusal({ conversation: server, message, changes }: Envelope): void {
    const [, name, failure] = /^\S+: (\S+): (.+)$/.exec(message.body ?? '') ?? [];
    const refused = justSent().find(({ conversation }) => {
      const to = onIrc(conversation);
      return to.server === server && to.name === name?.toLowerCase();
    });
    if (!refused) return;
    recent = recent.filter((one) => one !== refused);
    const { conversation, wireId: target } = refused;
    changes.push({ kind: 'status', conversation, target, status: 'failed', failure });
  }

  envelopes.on(
    'message',
    [{ direction: 'in' }, ({ inRoom, conversation }) => !inRoom && isServer(conversation)],
    (envelope) => {
      const isLive = envelope.source === 'live';
      if (isLive) noteRefusal(envelope);
      // It greets each login with a dozen notices, which are kept but are no news.
      const wasAsked = justSent().some(
        ({ conversation }) => conversation === envelope.conversation,
      );
      if (!isLive || !wasAsked) envelope.source = 'old';
    },
    STAGES.address,
  );
}
