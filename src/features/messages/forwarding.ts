/** Forwards a message as a quotation, which any client can show, and each of its files as a link. */
import * as v from 'valibot';
import { filesIn, hasLink, wordsToForward } from '../../model/files/files';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import { badInput } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import type { Encryption } from '../encryption/encryption';
import type { FeatureContext } from '../feature';
import { editorOperation, maybe, operation, text } from '../operation';
import type { Profiles } from '../people/profiles';
import type { Outbox } from '../sending/outbox';

const OPTIONS = v.object({ allowUnencrypted: maybe(v.boolean()) });

export function forwarding(
  context: FeatureContext,
  { outbox, encryption, profiles }: { outbox: Outbox; encryption: Encryption; profiles: Profiles },
) {
  /** A name that the author chose. The user's own name for them, and their address, are not passed on. */
  function authorOf({ from }: ChatMessage): string {
    const name = splitOccupant(from)[1] ?? profiles.all.get(from)?.nickname ?? from.split('@')[0];
    return name ?? from;
  }

  async function forward(
    id: string,
    to: string,
    given: string | undefined,
    options?: { allowUnencrypted?: boolean },
  ): Promise<ChatMessage[]> {
    const [{ message }, conversation] = await Promise.all([
      context.lookUp(id),
      context.conversationWith(to),
    ]);
    const files = filesIn(message).filter(hasLink);
    const words = given ?? wordsToForward(message);
    if (message.call || (words === '' && files.length === 0))
      throw badInput(t('This message has nothing to forward.'));
    const isSecret = message.encryption !== undefined || encryption.isOn(message.conversation);
    if (isSecret && !encryption.isOn(conversation) && !options?.allowUnencrypted)
      throw badInput(
        t(
          'The message is from an encrypted conversation, and the one with {0} is not encrypted.',
          conversation,
        ),
      );

    const quote = words && `\n${words}`.replaceAll('\n', '\n> ');
    const sent = [await outbox.queue(conversation, `Forwarded from ${authorOf(message)}:${quote}`)];
    for (const { url, name } of files)
      sent.push(await outbox.queue(conversation, url, { details: { file: { url, name } } }));
    return sent;
  }

  return {
    /**
     * Sends a message on to another conversation, and resolves with what was sent. From an encrypted
     * conversation to one that is not, it needs `allowUnencrypted`.
     */
    forward: operation(
      {
        takes: [text('id'), text('to'), ['options', maybe(OPTIONS)]],
        mayRepeat: false,
        needsKeys: true,
      },
      (id: string, to: string, options?: { allowUnencrypted?: boolean }) =>
        forward(id, to, undefined, options),
    ),

    /** Forwards a message with other words in place of its own, such as with its secrets masked. */
    forwardWithWords: editorOperation({ mayRepeat: false }, forward),
  };
}
