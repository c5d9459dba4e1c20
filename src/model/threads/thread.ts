import type { ChatMessage } from '../messages/chat';

/** Replies that resolve a thread and open it again. They are plain text, so any client can read and write them. */
export const VERDICTS = { resolved: '✓ Resolved', reopened: '↺ Reopened' };

/** Whether replies in the thread that this message starts are meant for the user. */
export function isFollowed({
  isFollowed: choice,
  direction,
}: Pick<ChatMessage, 'isFollowed' | 'direction'>): boolean {
  return choice ?? direction === 'out';
}

/** Whether the message belongs in the thread with this root, or without one, in the conversation itself. */
export function isShownIn(thread: string | undefined, message: ChatMessage): boolean {
  return thread === undefined
    ? !message.isFolded
    : [message.id, message.inThreadOf].includes(thread);
}

/** The message is part of a thread that Natter started, whose root is not stored. */
export function lacksRoot({ thread, reply, inThreadOf }: ChatMessage): boolean {
  return inThreadOf === undefined && thread !== undefined && thread === reply?.target;
}

/** What a draft is stored under. No address has a line break. */
export function draftKey(conversation: string, thread?: string | null): string {
  return thread ? `${conversation}\n${thread}` : conversation;
}
