/** XEP-0444 Message Reactions, version 0.2. */
import * as v from 'valibot';
import { HALT } from '../../handlers/dispatcher';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput } from '../../model/problem';
import { TaskQueue } from '../../model/task-queue';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { referenceIn, STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { storeHint } from '../hints';
import { referenceTo } from '../message-ids';
import { maybe, operation, text } from '../operation';
import type { SendNow } from '../sending/send-now';

const NS = 'urn:xmpp:reactions:0';

const graphemes = new Intl.Segmenter();

/** Clients differ in sending the emoji variation selector, so it is kept exactly where it is needed. */
function toEmoji(text: string): string | undefined {
  const trimmed = text.trim();
  const isOne = trimmed.length <= 32 && [...graphemes.segment(trimmed)].length === 1;
  if (
    !isOne ||
    !/^(\p{Extended_Pictographic}|\p{Regional_Indicator}|[\d#*]\ufe0f?\u20e3)/u.test(trimmed)
  )
    return undefined;
  const bare = /^(\p{Extended_Pictographic})\ufe0f?$/u.exec(trimmed)?.[1];
  if (bare === undefined) return trimmed;
  return /\p{Emoji_Presentation}/u.test(bare) ? bare : `${bare}\ufe0f`;
}

export function reactions(context: FeatureContext, sendNow: SendNow) {
  const tasks = new TaskQueue();
  context.advertise(NS);

  context.envelopes.on(
    'message',
    [child('reactions', NS)],
    (envelope, element) => {
      const { message, sender, ids, time, inside } = envelope;
      const target = element.attrs.id;
      if (!target || message.isError) return undefined;
      const all = element.getChildren('reaction', NS).slice(0, LIMITS.reactions);
      envelope.changes.push({
        ...referenceIn(envelope, target),
        kind: 'reactions',
        from: sender,
        emojis: [...new Set(all.flatMap((reaction) => toEmoji(reaction.getText()) ?? []))],
        ids: [ids.stanzaId, ids.originId ?? ids.id].flatMap((id) => id ?? []),
        at: inside?.writtenAt ?? time,
      });
      // The body is only a fallback for other clients.
      return HALT;
    },
    STAGES.fallback,
  );

  async function sendReactions(id: string, typed: string, isOn: boolean): Promise<void> {
    const stored = await context.lookUp(id);
    const emoji = toEmoji(typed);
    if (emoji === undefined) throw badInput(t('A reaction is one emoji.'));
    const mine = new Set(
      stored.message.reactions?.filter(({ isMine }) => isMine).map((one) => one.emoji),
    );
    if (mine.has(emoji) === isOn) return;
    if (!mine.delete(emoji) && mine.add(emoji).size > LIMITS.reactions) {
      throw badInput(t('You can put {0} reactions on one message.', LIMITS.reactions));
    }
    const element = xml(
      'reactions',
      { xmlns: NS, id: referenceTo(stored) },
      [...mine].map((one) => xml('reaction', {}, one)),
    );
    await sendNow(stored.message.conversation, [element, storeHint()], {
      // An unencrypted message cannot remove an encrypted reaction.
      mustEncrypt: stored.message.reactions?.some((one) => one.isMine && one.isEncrypted),
      about: stored,
    });
  }

  return {
    /** Adds a reaction to a message or, with `false`, takes it away. It needs a connection. */
    react: operation(
      { takes: [text('id'), text('emoji'), ['isOn', maybe(v.boolean())]], mayRepeat: true },
      // One at a time, because each call sends the whole set, based on the previous call's result.
      (id: string, emoji: string, isOn: boolean = true) =>
        tasks.run(() => sendReactions(id, emoji, isOn)),
    ),
  };
}
