import * as v from 'valibot';
import { t } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import { BY_ID, request, type PanelContext } from '../panel/request';

/** If the text cannot be stored, it goes back into the composer. */
async function submit(
  text: string,
  storing: Promise<unknown>,
  { post, typing, draft }: PanelContext,
): Promise<void> {
  post({ kind: 'taken' });
  typing.sent();
  try {
    await storing;
    draft.flush();
  } catch (error) {
    draft.set(text);
    const { code, message } = toProblem(error);
    const isTooLarge = code === 'too-large';
    post({ kind: 'error', text: t('Not sent. {0}', message), unsent: text, isTooLarge });
  }
}

export const SENDING_REQUESTS = {
  send: request(
    { text: v.string(), inThreadOf: v.optional(v.string()), replyTo: v.optional(v.string()) },
    ({ text, inThreadOf, replyTo }, panel) => {
      panel.draft.set('');
      return submit(text, panel.account.send(panel.address, text, { inThreadOf, replyTo }), panel);
    },
  ),
  correct: request({ ...BY_ID, text: v.string() }, ({ id, text }, panel) =>
    submit(text, panel.account.correct(id, text), panel),
  ),
  draft: request({ text: v.string() }, ({ text }, { draft, typing }) => {
    draft.set(text);
    typing.typed(text);
  }),
  retry: request(BY_ID, ({ id }, { account }) => account.retry(id)),
  cancel: request(BY_ID, ({ id }, { account }) => account.cancel(id)),
};
