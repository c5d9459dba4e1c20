/** XEP-0004 Data Forms, version 2.13, in messages. */
import type { FormValues } from '../../model/account';
import type { Form, FormField } from '../../model/forms/form';
import { t } from '../../model/l10n';
import { NatterError, toProblem } from '../../model/problem';
import { Jid } from '../../stanza/addresses/jid';
import { FORM_NS } from '../../stanza/form';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';
import { secretHints, storeHint } from '../hints';
import type { SendAside } from '../sending/send-now';

export interface Forms {
  /** Submits the form in a stored message; without values, cancels it. */
  answer(id: string, values?: FormValues): Promise<void>;
}

export function forms(context: FeatureContext, sendAside: SendAside): Forms {
  context.advertise(FORM_NS);

  context.envelopes.on(
    'message',
    ({ message: { form }, details, direction }) => {
      if (form) details.form = direction === 'out' ? withoutSecrets(form) : form;
    },
    STAGES.details,
  );

  return {
    // It skips the outbox, which would put the values of private fields on disk.
    async answer(id, values) {
      const { form, from, type, thread, parentThread } = (await context.lookUp(id)).message;
      if (form?.type !== 'form') {
        throw new NatterError('bad-input', t('This message has no form to answer.'));
      }
      const answer = values ? 'submit' : 'cancel';
      const fields = values ? fillIn(form, values) : [];
      const isSecret = fields.some(({ type, values }) => type === 'text-private' && values?.length);
      await sendAside(from, isSecret ? secretHints() : [storeHint()], {
        // A room takes the answer to its own question only in the type that it asked with.
        type: type === 'normal' ? type : 'chat',
        thread,
        parentThread,
        form: { type: answer, fields },
      });
      await context.commit([{ kind: 'form-answer', id, answer }]);
    },
  };
}

function withoutSecrets(form: Form): Form {
  const fields = form.fields.map((field) =>
    field.type === 'text-private' ? { ...field, values: [] } : field,
  );
  return { ...form, fields };
}

/** The fields as they are submitted. Throws if the user's values will not do. */
export function fillIn(form: Form, values: FormValues): Partial<FormField>[] {
  return form.fields.flatMap((field) => fill(field, values));
}

function fill(field: FormField, given: FormValues): Partial<FormField>[] {
  const { name, type, label = name, required, options } = field;
  if (name === undefined || type === 'fixed') return [];
  if (type === 'hidden') return [{ name, type, values: field.values }];

  const refuse = (why: string): NatterError =>
    new NatterError('bad-input', `${label ?? ''}: ${why}`);
  let values = Object.hasOwn(given, name) ? (given[name] ?? []) : field.values;
  if (!type.endsWith('-multi')) values = values.slice(0, 1);
  if (type !== 'text-multi' || values.join('') === '')
    values = values.filter((value) => value !== '');
  if (type.startsWith('jid-')) {
    try {
      values = [
        ...new Set(
          values.filter((value) => value.trim()).map((value) => Jid.fromInput(value).toString()),
        ),
      ];
    } catch (error) {
      throw refuse(toProblem(error).message);
    }
  }
  if (
    type.startsWith('list-') &&
    values.some(
      (value) => !field.values.includes(value) && !options.some((one) => one.value === value),
    )
  ) {
    throw refuse(t('Choose from the options.'));
  }
  if (required && values.length === 0) throw refuse(t('This is required.'));
  return [{ name, type, label: field.label, values }];
}
