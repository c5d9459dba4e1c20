import * as v from 'valibot';
import { FORM_VALUES } from '../../model/forms/schemas';
import { t } from '../../model/l10n';
import { badInput, toProblem } from '../../model/problem';
import { isMessageLink } from '../../model/text/links';
import { BY_ID, request } from '../panel/request';

export const MESSAGE_REQUESTS = {
  react: request(
    { ...BY_ID, emoji: v.string(), isOn: v.boolean() },
    ({ id, emoji, isOn }, { account }) => account.react(id, emoji, isOn),
  ),
  retract: request(BY_ID, ({ id }, { run, person }) => run('retractMessage', person, id)),
  'mark-unread': request(BY_ID, ({ id }, { account }) => account.markUnread(id)),
  'copy-link': request(BY_ID, ({ id }, { run, person }) => run('copyMessageLink', person, id)),
  forward: request(BY_ID, ({ id }, { run, person }) => run('forwardMessage', person, id)),
  'save-for-later': request({ ...BY_ID, isSaved: v.boolean() }, ({ id, isSaved }, { account }) =>
    account.saveForLater(id, isSaved),
  ),
  eraseHidden: request(BY_ID, ({ id }, { account }) => account.eraseHidden(id)),
  /** The message that the one with this id replies to. */
  quoted: request(BY_ID, async ({ id }, { account }) => ({
    kind: 'quoted',
    id,
    quoted: await account.quoted(id),
  })),
  /** Scrolls to the message that the one with this id replies to. */
  jump: request(BY_ID, async ({ id }, { account, commands }) => {
    const quoted = await account.quoted(id, true);
    if (!quoted) throw badInput(t('The message that this replies to is not in your history.'));
    commands.goTo(quoted.id);
  }),
  form: request({ ...BY_ID, values: v.optional(FORM_VALUES) }, ({ id, values }, { account }) =>
    account
      .answerForm(id, values)
      .catch(
        (error: unknown) => ({ kind: 'form-error', id, text: toProblem(error).message }) as const,
      ),
  ),
  link: request({ uri: v.string() }, ({ uri }, { run, person }) =>
    run(isMessageLink(uri) ? 'openMessageLink' : 'openLink', uri, person.account),
  ),
};
