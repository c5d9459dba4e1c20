import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { StepAction } from '../../src/model/forms/command';
import type { Form, FormField, FormValues } from '../../src/model/forms/form';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { Button } from '../controls';
import { listen, post } from '../host';
import { Field, labelOf, valueText } from './form-field';

export function FormView({ message, form }: { message: ChatMessage; form: Form }): VNode {
  const { direction, id } = message;
  // Each update of the message is a new object, so the next answer collapses the form again.
  const [reopened, setReopened] = useState<ChatMessage>();
  const formAnswer = reopened === message ? undefined : message.formAnswer;
  const title =
    form.title ??
    {
      form: t('Form'),
      submit: t('Submitted form'),
      cancel: t('Cancelled form'),
      result: t('Result'),
    }[form.type];
  const asks = form.type === 'form' && direction === 'in' && message.type !== 'headline';
  return (
    <section class="form" role="group" aria-label={title} dir="auto">
      <p class="subject">{title}</p>
      {form.instructions && !formAnswer && <p class="fixed">{form.instructions}</p>}
      {formAnswer && (
        <p class="hint">
          {formAnswer === 'submit' ? t('Submitted.') : t('Cancelled.')}{' '}
          <button class="link" onClick={() => setReopened(message)}>
            {t('Answer again')}
          </button>
        </p>
      )}
      {asks && !formAnswer && <MessageForm id={id} fields={form.fields} />}
      {!asks && <Answers form={form} />}
    </section>
  );
}

export interface Progress {
  busy?: boolean;
  error?: string;
}

interface QuestionsProps {
  fields: FormField[];
  progress: Progress;
  buttons: { action: StepAction; label: string; isMain?: boolean }[];
  onAnswer: (action: StepAction, values: FormValues) => void;
}

function MessageForm({ id, fields }: { id: string; fields: FormField[] }): VNode {
  const [progress, setProgress] = useState<Progress>({});
  useEffect(
    () =>
      listen((message) => {
        if (message.kind === 'form-error' && message.id === id)
          setProgress({ error: message.text });
      }),
    [id],
  );
  return (
    <Questions
      fields={fields}
      progress={progress}
      buttons={[
        { action: 'complete', label: t('Submit'), isMain: true },
        { action: 'cancel', label: t('Cancel') },
      ]}
      onAnswer={(action, values) => {
        setProgress({ busy: true });
        post({ kind: 'form', id, values: action === 'complete' ? values : undefined });
      }}
    />
  );
}

export function Questions({ fields, progress, buttons, onAnswer }: QuestionsProps): VNode {
  const [values, setValues] = useState(() =>
    fields.map((field) =>
      field.type === 'boolean' && field.values.length === 0 ? ['0'] : field.values,
    ),
  );
  const named = (): FormValues =>
    Object.fromEntries(
      fields.flatMap(({ name }, index) =>
        name === undefined ? [] : [[name, values[index] ?? []]],
      ),
    );

  return (
    <>
      {fields.map((field, index) => (
        <Field
          field={field}
          values={values[index] ?? []}
          onChange={(changed) => setValues((all) => all.with(index, changed))}
        />
      ))}
      {progress.error && (
        <p class="failure" role="alert">
          {progress.error}
        </p>
      )}
      <div class="actions">
        {buttons.map(({ action, label, isMain }) => (
          <Button
            appearance={isMain ? 'primary' : 'secondary'}
            disabled={progress.busy}
            onClick={() => onAnswer(action, named())}
          >
            {label}
          </Button>
        ))}
      </div>
    </>
  );
}

export function Answers({ form: { fields, reported, items = [] } }: { form: Form }): VNode {
  const columns = reported ?? items[0];
  const cell = (item: FormField[], { name }: FormField): string => {
    const field = item.find((one) => one.name === name);
    return field ? valueText(field) : '';
  };
  return (
    <>
      {fields
        .filter(({ type }) => type !== 'hidden')
        .map((field) => (
          <p class="fixed">
            {field.type !== 'fixed' && <span class="hint">{labelOf(field)}: </span>}
            {valueText(field)}
          </p>
        ))}
      {columns && (
        <div class="table" tabIndex={0}>
          <table>
            <tr>
              {columns.map((column) => (
                <th>{labelOf(column)}</th>
              ))}
            </tr>
            {items.map((item) => (
              <tr>
                {columns.map((column) => (
                  <td>{cell(item, column)}</td>
                ))}
              </tr>
            ))}
          </table>
        </div>
      )}
    </>
  );
}
