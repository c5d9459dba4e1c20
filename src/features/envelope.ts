import type { Change, WireIds } from '../model/change';
import type { Direction } from '../model/chat';
import type { Element } from '../stanza/element';
import type { Message } from '../stanza/message';

/** A message that its source has checked and unwrapped. Nothing later cares where it came from. */
export interface Envelope {
  /** The other side's bare address. */
  conversation: string;
  /** The sender's bare address. */
  sender: string;
  direction: Direction;
  /** When it was sent, as far as anyone says. */
  time: number;
  arrivedAt: number;
  ids: WireIds;
  message: Message;
  /** The message's element, for guards that look into it. */
  element: Element;
  /** What the features have made of it. These reach the disk together. */
  changes: Change[];
}
