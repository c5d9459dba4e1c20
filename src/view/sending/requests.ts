import * as v from 'valibot';
import { t } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import { messageOf, readDraft, writeDraft } from '../../model/sending/draft';
import { sendTyped } from '../notifications/everyone';
import { BY_ID, request, type PanelContext } from '../panel/request';
import { runSlashCommand } from './slash-commands';

/** If the text cannot be stored, it goes back into the composer. */
async function submit<Result>(
  text: string,
  storing: Promise<Result>,
  { post, typing, draft }: PanelContext,
): Promise<Result | undefined> {
  post({ kind: 'taken' });
  typing.sent();
  try {
    const result = await storing;
    draft.flush();
    return result;
  } catch (error) {
    draft.set(text);
    const { code, message } = toProblem(error);
    const isTooLarge = code === 'too-large';
    post({ kind: 'error', text: t('Not sent. {0}', message), unsent: text, isTooLarge });
    return undefined;
  }
}

export const SENDING_REQUESTS = {
  /** The text is a draft's, so that it has its cards again if it comes back. */
  send: request(
    {
      text: v.string(),
      continues: v.optional(v.string()),
      replyTo: v.optional(v.string()),
      alsoInConversation: v.optional(v.boolean()),
    },
    async ({ text, continues, replyTo, alsoInConversation }, panel) => {
      panel.draft.set('');
      const options = { continues, replyTo, alsoInConversation, inThreadOf: panel.thread };
      const sending = sendTyped(panel, panel.address, messageOf(readDraft(text)), options);
      panel.post({ kind: 'sent', message: await submit(text, sending, panel) });
    },
  ),
  correct: request({ ...BY_ID, text: v.string() }, async ({ id, text }, panel) => {
    await submit(text, panel.account.correct(id, text), panel);
  }),
  /** The draft's cards stay. If the command fails, its text goes back into the composer. */
  slash: request({ text: v.string() }, async ({ text }, panel) => {
    const { words, cards } = readDraft(text);
    panel.post({ kind: 'taken' });
    panel.draft.set(writeDraft({ words: '', cards }));
    panel.typing.typed('');
    try {
      await runSlashCommand(words, panel);
    } catch (error) {
      panel.draft.set(text);
      panel.post({ kind: 'error', text: toProblem(error).message, unsent: words });
    }
  }),
  'draft-target': request(
    { target: v.optional(v.object({ ...BY_ID, kind: v.picklist(['reply', 'thread']) })) },
    ({ target }, { account, address, thread }) => account.saveDraftTarget(address, target, thread),
  ),
  draft: request({ text: v.string() }, ({ text }, { draft, typing }) => {
    draft.set(text);
    typing.typed(text);
  }),
  retry: request(BY_ID, ({ id }, { account }) => account.retry(id)),
  cancel: request(BY_ID, ({ id }, { account }) => account.cancel(id)),
};
