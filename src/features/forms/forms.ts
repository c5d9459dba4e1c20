/** XEP-0004 Data Forms, version 2.13, in messages. */
import type { Form, FormValues } from '../../model/forms/form';
import { FORM_VALUES } from '../../model/forms/schemas';
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { fillIn } from '../../stanza/fill-form';
import { FORM_NS } from '../../stanza/form';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { secretHints, storeHint } from '../hints';
import { maybe, operation, text } from '../operation';
import type { SendNow } from '../sending/send-now';

export function forms(context: FeatureContext, sendNow: SendNow) {
  context.advertise(FORM_NS);

  context.envelopes.on(
    'message',
    ({ message: { form }, details, direction }) => {
      if (form) details.form = direction === 'out' ? withoutSecrets(form) : form;
    },
    STAGES.details,
  );

  return {
    /** Submits the form in a message; without values, cancels it. */
    answerForm: operation(
      { takes: [text('id'), ['values', maybe(FORM_VALUES)]], mayRepeat: false },
      async (id: string, values?: FormValues) => {
        const { form, from, type, thread, parentThread } = (await context.lookUp(id)).message;
        if (form?.type !== 'form') {
          throw badInput(t('This message has no form to answer.'));
        }
        const answer = values ? 'submit' : 'cancel';
        const fields = values ? fillIn(form, values) : [];
        const isSecret = fields.some(
          ({ type, values }) => type === 'text-private' && values?.length,
        );
        // Not through the outbox, which would put the values of private fields on disk.
        await sendNow(from, isSecret ? secretHints() : [storeHint()], {
          // A room accepts the answer to its own form only in the message type that it asked with.
          type: type === 'normal' ? type : 'chat',
          thread,
          parentThread,
          form: { type: answer, fields },
        });
        await context.commit([{ kind: 'form-answer', id, answer }]);
      },
    ),
  };
}

function withoutSecrets(form: Form): Form {
  const fields = form.fields.map((field) =>
    field.type === 'text-private' ? { ...field, values: [] } : field,
  );
  return { ...form, fields };
}
