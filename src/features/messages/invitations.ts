/** Invitations that a room passes on (XEP-0045), and XEP-0249 Direct MUC Invitations, version 1.2. */
import * as v from 'valibot';
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { splitOccupant, type Invitation } from '../../model/rooms/room';
import { Jid } from '../../stanza/addresses/jid';
import { Message, RoomUserMessage } from '../../stanza/message';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { xml } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { editorOperation, maybeText, operation, text } from '../operation';
import { sendToRoom } from '../rooms/moderation';
import type { Rooms } from '../rooms/rooms';
import type { SendNow } from '../sending/send-now';

const NS = 'jabber:x:conference';

/** An invitation is stored as a message, in the conversation with whoever really sent it. */
export function invitations(context: FeatureContext, rooms: Rooms, sendNow: SendNow) {
  const { connection, envelopes } = context;
  context.advertise(NS);

  envelopes.on(
    'message',
    ({ message, details, inRoom, direction }) => {
      if (inRoom || message.isError) return;
      const direct = message.child('x', NS)?.attrs;
      const named = Jid.fromWire(direct?.jid)?.bare;
      const passedOn =
        message instanceof RoomUserMessage && direction === 'in' ? message : undefined;
      if (passedOn?.invite && message.from?.isBare) {
        const { invite, password } = passedOn;
        details.invitation = {
          room: message.from.toString(),
          inviter: invite.from?.toString(),
          password: password || undefined,
        };
        // The body is only a fallback for clients without room support.
        message.body = invite.reason;
      } else if (named?.local !== undefined) {
        details.invitation = { room: named.toString(), password: direct?.password };
        message.body = direct?.reason;
      }
    },
    STAGES.details,
  );

  async function read(id: string): Promise<Invitation> {
    const { invitation } = (await context.lookUp(id)).message;
    if (invitation) return invitation;
    throw badInput(t('This message is no invitation.'));
  }

  return {
    invitation: editorOperation({ mayRepeat: true }, read),

    /** Invites someone to a room that the user is in. In a private room it makes them a member. */
    invite: operation(
      { takes: [text('room'), text('address'), maybeText('reason')], mayRepeat: false },
      async (room: string, address: string, reason?: string) => {
        const session = await rooms.joinedAt(room);
        const guest = Jid.fromWire(
          splitOccupant(await context.conversationWith(address))[0],
        ) as Jid;
        const why = reason?.trim() || undefined;
        // Only the room can make the guest a member.
        if (session.info?.isPrivate) {
          const invite = xml('invite', { to: guest.toString() }, why && xml('reason', {}, why));
          const message = Message.create({ to: session.jid, type: 'normal' });
          await sendToRoom(
            context,
            session,
            message.append(xml('x', { xmlns: ROOM_USER_NS }, invite)),
          );
        } else {
          const body = `${why ?? 'Join me in this room:'} xmpp:${session.address}?join`;
          const x = xml('x', {
            xmlns: NS,
            jid: session.address,
            password: session.password,
            reason: why,
          });
          await sendNow(guest.toString(), [x], { body });
        }
        session.occupants.note({ kind: 'other', text: t('You invited {0}.', guest.toString()) });
      },
    ),

    /** Records the answer to the invitation in a message, and sends a refusal. It does not join the room. */
    answerInvitation: operation(
      { takes: [text('id'), ['accept', v.boolean()]], mayRepeat: true },
      async (id: string, accept: boolean) => {
        const invitation = await read(id);
        // A direct invitation is declined by not answering.
        if (!accept && invitation.inviter !== undefined) {
          const message = Message.create({ to: Jid.fromWire(invitation.room), type: 'normal' });
          connection.send(
            message.append(
              xml('x', { xmlns: ROOM_USER_NS }, xml('decline', { to: invitation.inviter })),
            ),
          );
        }
        await context.commit([{ kind: 'form-answer', id, answer: accept ? 'submit' : 'cancel' }]);
      },
    ),
  };
}
