import type { ChatMessage } from '../messages/chat';

/** Something unread that is meant for the user: a person's messages, a thread's, or one message in a room. */
export interface InboxItem {
  kind: 'direct' | 'mention' | 'reply' | 'thread';
  /** The newest of the item's messages. */
  message: ChatMessage;
  count: number;
  /** For a thread. */
  root?: ChatMessage;
}
