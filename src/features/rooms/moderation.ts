/** What a room's moderators and admins do (XEP-0045, sections 8 and 9), and asking them for a voice. */
import { ping } from '../../connection/session';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { Affiliation, Moderation } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { Iq } from '../../stanza/iq';
import { Message } from '../../stanza/message';
import { StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { quoted } from '../server/refusals';
import { ROOM_NS } from './info';
import type { RoomSession } from './session';

const NS = `${ROOM_NS}#admin`;

/** Sends a message to a room, and rejects if the room refuses it. */
export async function tellRoom(
  { connection }: FeatureContext,
  room: RoomSession,
  message: Message,
): Promise<void> {
  let refusal: StanzaError | undefined;
  const listening = connection.stanzas.on(
    'message',
    [{ id: message.id, isError: true }, ({ from }) => room.jid.equals(from?.bare)],
    ({ error }) => void (refusal = error),
    { priority: 1 },
  );
  try {
    connection.send(message);
    // A room handles stanzas in order, so any answer to this one comes after a refusal.
    await connection.requests.ask(ping(room.address)).catch((error: unknown) => {
      if (!(error instanceof StanzaError)) throw error;
    });
  } finally {
    listening.dispose();
  }
  if (refusal)
    throw new NatterError('room-refused', t('{0} refused. {1}', room.address, refusal.message));
}

export function setSubject(
  context: FeatureContext,
  room: RoomSession,
  subject: string,
): Promise<void> {
  const message = Message.create({ to: room.jid, type: 'groupchat', chatState: undefined });
  return tellRoom(context, room, message.append(xml('subject', {}, subject.trim())));
}

export function requestVoice(context: FeatureContext, room: RoomSession): Promise<void> {
  const fields = [
    { name: 'FORM_TYPE', values: [`${ROOM_NS}#request`] },
    { name: 'muc#role', values: ['participant'] },
  ];
  const form = { type: 'submit' as const, fields };
  return tellRoom(
    context,
    room,
    Message.create({ to: room.jid, type: 'normal', chatState: undefined, form }),
  );
}

export async function moderate(
  { connection }: FeatureContext,
  room: RoomSession,
  moderation: Moderation,
): Promise<void> {
  const attrs =
    'role' in moderation
      ? { nick: moderation.nick, role: moderation.role }
      : { jid: moderation.address, affiliation: moderation.affiliation };
  const item = xml(
    'item',
    attrs,
    moderation.reason ? xml('reason', {}, moderation.reason) : undefined,
  );
  try {
    await connection.requests.ask(Iq.set(xml('query', { xmlns: NS }, item), room.jid));
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error;
    const why = {
      conflict: t('A room must keep an owner. Make someone else one first.'),
      'not-allowed': t('That cannot be done to someone of their standing.'),
    }[error.condition as string];
    throw new NatterError(
      'room-refused',
      t('{0} refused. {1}', room.address, why ? why + quoted(error.text) : error.message),
    );
  }
}

export async function affiliated(
  { connection }: FeatureContext,
  room: RoomSession,
  affiliation: Affiliation,
): Promise<string[]> {
  const reply = await connection.requests.ask(
    Iq.get(xml('query', { xmlns: NS }, xml('item', { affiliation })), room.jid),
  );
  const items = reply.child('query', NS)?.getChildren('item', NS) ?? [];
  return items.flatMap(({ attrs }) => Jid.fromWire(attrs.jid)?.toString() ?? []);
}
