/** What a new message replies to, and which thread it goes in. */
import { t } from '../../model/l10n';
import type { SendOptions } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import type { NewMessage, StoredMessage } from '../../model/storage/change';
import type { FeatureContext } from '../feature';
import { referenceTo } from '../message-ids';

/** As `continues`, this stands for the conversation's latest message. */
export const LATEST = 'latest';

export type Answering = Pick<NewMessage, 'inThreadOf' | 'replyTo' | 'details'>;

/** A deleted root keeps its ids. The user's own has only its origin id until the room has echoed it. */
function nameOf({ message, ids }: StoredMessage): string | undefined {
  if (message.type === 'headline' || message.call) return undefined;
  if (message.type !== 'groupchat') return ids.originId ?? ids.id;
  return ids.stanzaId ?? ids.originId ?? ids.id;
}

export async function answering(
  { lookUp }: FeatureContext,
  conversation: string,
  { inThreadOf, replyTo, continues, alsoInConversation }: SendOptions,
): Promise<Answering> {
  async function find(id: string | undefined): Promise<StoredMessage | undefined> {
    if (id === undefined || id === LATEST) return undefined;
    const found = await lookUp(id);
    if (found.message.conversation === conversation) return found;
    throw badInput(t('Message {0} is in another conversation.', id));
  }
  const [chosen, quoted, continued] = await Promise.all([inThreadOf, replyTo, continues].map(find));
  const reply = quoted && { target: referenceTo(quoted) };
  const { message: near } = chosen ?? quoted ?? continued ?? {};
  const root = (await find(near?.inThreadOf).catch(() => undefined)) ?? chosen;
  const name = root && nameOf(root);

  if (!root || name === undefined) {
    // In a room, a reply that repeats another client's thread would be folded away.
    const isShown = quoted?.message.type === 'groupchat' && quoted.message.thread !== undefined;
    const details = { reply, ...(isShown && { threadMark: { isShown } }) };
    return { inThreadOf: replyTo ?? inThreadOf ?? continues, replyTo, details };
  }
  const { id, thread = name } = root.message;
  // An answer to a message that the conversation shows is shown there too.
  const isShown = alsoInConversation ?? (!chosen && !near?.isFolded);
  const isPlain =
    thread === name && (!quoted || [quoted.message.id, quoted.message.inThreadOf].includes(id));
  const threadMark = { root: isPlain ? undefined : name, isShown: isShown || undefined };
  return {
    inThreadOf: id,
    replyTo: replyTo ?? id,
    details: { thread, reply: reply ?? { target: name }, threadMark },
  };
}
