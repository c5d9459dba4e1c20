import type { Archive } from '../../archive/archive';
import type { ChatMessage } from '../../model/messages/chat';

/** How many quotations of quotations are followed. Replies can also form a circle. */
const DEEPEST = 10;

/** Whether the message was not encrypted, and does not reply to one that was. */
export async function isInClear(
  archive: Archive,
  message: ChatMessage,
  depth = 0,
): Promise<boolean> {
  if (message.encryption ?? message.unreadable) return false;
  if (!message.reply) return true;
  const quoted = await archive.call('quoted', message.id, false);
  if (!/^\s*>/m.test(message.body)) return !quoted?.encryption && !quoted?.unreadable;
  // The sender did not mark the quotation, so it is still in the body, and needs a source that is in clear.
  if (!quoted || quoted.retracted || depth === DEEPEST) return false;
  return isInClear(archive, quoted, depth + 1);
}
