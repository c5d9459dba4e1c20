import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import type { Form, FormField } from '../src/model/form';
import { Button } from './controls';
import { Field, labelOf, valueText } from './form-field';
import { listen, post } from './host';

const OUTCOMES = { submit: 'Submitted', cancel: 'Cancelled' };

export function FormView({ message, form }: { message: ChatMessage; form: Form }): VNode {
  const { direction, id } = message;
  // Each update of the message is a new object, so the next answer folds the form again.
  const [reopened, setReopened] = useState<ChatMessage>();
  const formAnswer = reopened === message ? undefined : message.formAnswer;
  const title =
    form.title ??
    { form: 'Form', submit: 'Submitted form', cancel: 'Cancelled form', result: 'Result' }[
      form.type
    ];
  const asks = form.type === 'form' && direction === 'in' && message.type !== 'headline';
  return (
    <section class="form" role="group" aria-label={title} dir="auto">
      <p class="subject">{title}</p>
      {form.instructions && !formAnswer && <p class="fixed">{form.instructions}</p>}
      {formAnswer && (
        <p class="hint">
          {OUTCOMES[formAnswer]}.{' '}
          <button class="link" onClick={() => setReopened(message)}>
            Answer again
          </button>
        </p>
      )}
      {asks && !formAnswer && <Questions id={id} fields={form.fields} />}
      {!asks && <Answers form={form} />}
    </section>
  );
}

function Questions({ id, fields }: { id: string; fields: FormField[] }): VNode {
  const [values, setValues] = useState(() =>
    fields.map((field) =>
      field.type === 'boolean' && field.values.length === 0 ? ['0'] : field.values,
    ),
  );
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});

  useEffect(
    () =>
      listen((message) => {
        if (message.kind === 'form-error' && message.id === id) setState({ error: message.text });
      }),
    [id],
  );

  function answer(submit: boolean): void {
    setState({ busy: true });
    const named = fields.flatMap(({ name }, index) =>
      name === undefined ? [] : [[name, values[index] ?? []] as const],
    );
    post({ kind: 'form', id, values: submit ? Object.fromEntries(named) : undefined });
  }

  return (
    <>
      {fields.map((field, index) => (
        <Field
          field={field}
          values={values[index] ?? []}
          onChange={(changed) => setValues((all) => all.with(index, changed))}
        />
      ))}
      {state.error && (
        <p class="failure" role="alert">
          {state.error}
        </p>
      )}
      <div class="actions">
        <Button disabled={state.busy} onClick={() => answer(true)}>
          Submit
        </Button>
        <Button appearance="secondary" disabled={state.busy} onClick={() => answer(false)}>
          Cancel
        </Button>
      </div>
    </>
  );
}

function Answers({ form: { fields, reported, items = [] } }: { form: Form }): VNode {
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
