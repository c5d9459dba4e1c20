/** What a room adds to a message: XEP-0045 Multi-User Chat, version 1.35. */
import { Jid } from './addresses/jid';
import { Message } from './message-base';
import type { Element } from './xml/element';

export const ROOM_USER_NS = 'http://jabber.org/protocol/muc#user';

/** An invitation that a room passes on, or the refusal of one (§7.8.2). */
export interface Invitation {
  from: Jid | undefined;
  to: Jid | undefined;
  reason: string | undefined;
}

export class RoomUserMessage extends Message {
  override get channels(): readonly string[] {
    return ['roomUser', ...super.channels];
  }

  get invite(): Invitation | undefined {
    return readInvitation(this.#details('invite')[0]);
  }

  get decline(): Invitation | undefined {
    return readInvitation(this.#details('decline')[0]);
  }

  get password(): string | undefined {
    return this.#details('password')[0]?.getText();
  }

  get statusCodes(): number[] {
    return this.#details('status')
      .map((status) => status.attrs.code ?? '')
      .filter((code) => /^\d{3}$/.test(code))
      .map(Number);
  }

  #details(name: string): Element[] {
    return this.child('x', ROOM_USER_NS)?.getChildren(name, ROOM_USER_NS) ?? [];
  }
}

function readInvitation(element: Element | undefined): Invitation | undefined {
  if (!element) return undefined;
  return {
    from: Jid.fromWire(element.attrs.from),
    to: Jid.fromWire(element.attrs.to),
    reason: element.getChild('reason', ROOM_USER_NS)?.getText(),
  };
}

Message.register('x', ROOM_USER_NS, RoomUserMessage);
