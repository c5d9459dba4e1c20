/** What a room's moderators and admins do (XEP-0045, sections 8 and 9), and asking them for a voice. */
import * as v from 'valibot';
import { unlessRefused } from '../../connection/refusal';
import { ping } from '../../connection/session';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import {
  AFFILIATIONS,
  ROLES,
  splitOccupant,
  type Affiliation,
  type Moderation,
} from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { Message } from '../../stanza/message';
import { StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, operation, text } from '../operation';
import { quoted } from '../server/refusals';
import { ROOM_NS } from './info';
import type { Rooms } from './rooms';
import type { RoomSession } from './session';

const NS = `${ROOM_NS}#admin`;

const reason = maybe(v.string());
const MODERATION = v.union(
  [
    v.object({ nick: v.string(), role: v.picklist(ROLES), reason }),
    v.object({ address: v.string(), affiliation: v.picklist(AFFILIATIONS), reason }),
  ],
  `a nick with a role (${ROLES.join(', ')}), or an address with an affiliation (${AFFILIATIONS.join(', ')})`,
);

/** Sends a message to a room, and rejects if the room refuses it. */
export async function sendToRoom(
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
    // A room handles stanzas in order, so any answer to this ping comes after a refusal.
    await unlessRefused(connection.requests.ask(ping(room.address)));
  } finally {
    listening.dispose();
  }
  if (refusal)
    throw new NatterError('room-refused', t('{0} refused. {1}', room.address, refusal.message));
}

async function changeRank(
  { connection }: FeatureContext,
  room: RoomSession,
  change: Moderation,
): Promise<void> {
  const attrs =
    'role' in change
      ? { nick: change.nick, role: change.role }
      : { jid: change.address, affiliation: change.affiliation };
  const item = xml('item', attrs, change.reason ? xml('reason', {}, change.reason) : undefined);
  try {
    await connection.requests.set(xml('query', { xmlns: NS }, item), room.jid);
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

export async function listAffiliated(
  { connection }: FeatureContext,
  room: RoomSession,
  affiliation: Affiliation,
): Promise<string[]> {
  const query = xml('query', { xmlns: NS }, xml('item', { affiliation }));
  const items = (await connection.requests.get(query, room.jid))?.getChildren('item', NS) ?? [];
  return items.flatMap(({ attrs }) => Jid.fromWire(attrs.jid)?.toString() ?? []);
}

export function moderation(context: FeatureContext, rooms: Rooms) {
  return {
    /** Sets the subject of a room that the user is in. */
    setSubject: operation(
      { takes: [text('room'), text('subject')], mayRepeat: true },
      async (room: string, subject: string) => {
        const session = await rooms.joinedAt(room);
        const message = Message.create({
          to: session.jid,
          type: 'groupchat',
          chatState: undefined,
        });
        await sendToRoom(context, session, message.append(xml('subject', {}, subject.trim())));
      },
    ),

    /** Asks a room's moderators for permission to speak. */
    requestVoice: operation({ takes: [text('room')], mayRepeat: true }, async (room: string) => {
      const session = await rooms.joinedAt(room);
      const fields = [
        { name: 'FORM_TYPE', values: [`${ROOM_NS}#request`] },
        { name: 'muc#role', values: ['participant'] },
      ];
      const form = { type: 'submit' as const, fields };
      const message = Message.create({ to: session.jid, type: 'normal', form });
      await sendToRoom(context, session, message);
    }),

    /** Gives an occupant a role, where `none` kicks them, or an address an affiliation, where `outcast` bans. */
    moderate: operation(
      { takes: [text('room'), ['change', MODERATION]], mayRepeat: false },
      async (room: string, change: Moderation) => {
        const session = await rooms.joinedAt(room);
        if ('role' in change) return changeRank(context, session, change);
        const [address] = splitOccupant(await context.conversationWith(change.address));
        return changeRank(context, session, { ...change, address });
      },
    ),

    /** The addresses that have this affiliation with the room. */
    affiliated: operation(
      { takes: [text('room'), ['affiliation', v.picklist(AFFILIATIONS)]], mayRepeat: true },
      async (room: string, affiliation: Affiliation) =>
        listAffiliated(context, await rooms.joinedAt(room), affiliation),
    ),
  };
}
