import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { StepAction, ToFormPanel } from '../../src/model/forms/command';
import { t } from '../../src/model/l10n';
import { Button, Icon } from '../controls';
import { listen, post } from '../host';
import { Answers, Questions, type Progress } from './form-view';

type Shown = Extract<ToFormPanel, { kind: 'step' }> & { count: number };

const labels = (): Record<StepAction, string> => ({
  prev: t('Back'),
  next: t('Next'),
  complete: t('Submit'),
  cancel: t('Cancel'),
});

/** A command's pages, or a room's settings. */
export function FormPage(): VNode | null {
  const [shown, setShown] = useState<Shown>();
  const [progress, setProgress] = useState<Progress>({});

  useLayoutEffect(() => {
    const stop = listen<ToFormPanel>((message) => {
      setProgress(message.kind === 'step-error' ? { error: message.text } : {});
      if (message.kind === 'step')
        setShown((last) => ({ ...message, count: (last?.count ?? 0) + 1 }));
    });
    post({ kind: 'ready' });
    return stop;
  }, []);
  if (!shown) return null;

  const { form, notes, actions } = shown.step;
  const asks = form?.type === 'form' && actions.length > 0;
  const main = actions.find((action) => action === 'next' || action === 'complete');
  return (
    <main class="form-page" key={shown.count}>
      <section class="form" dir="auto">
        <header>
          {shown.picture && <img class="portrait" src={shown.picture} alt="" />}
          <h1>{shown.title}</h1>
          <p class="hint">{shown.detail}</p>
        </header>
        {notes.map(({ isError, text }) => (
          <p class={isError ? 'failure' : 'fixed'} role={isError ? 'alert' : 'status'}>
            <Icon name={isError ? 'error' : 'info'} /> {text}
          </p>
        ))}
        {form?.title !== undefined && form.title !== shown.title && (
          <h2 class="subject">{form.title}</h2>
        )}
        {form?.instructions && <p class="fixed">{form.instructions}</p>}
        {form && !asks && <Answers form={form} />}
        {actions.length > 0 ? (
          <Questions
            fields={asks ? form.fields : []}
            progress={progress}
            buttons={actions.map((action) => ({
              action,
              label: labels()[action],
              isMain: action === main,
            }))}
            onAnswer={(action, values) => {
              setProgress({ busy: true });
              post({ kind: 'answer', action, values });
            }}
          />
        ) : (
          <>
            {!form && notes.length === 0 && <p role="status">{t('Done.')}</p>}
            <div class="actions">
              <Button onClick={() => post({ kind: 'close' })}>{t('Close')}</Button>
            </div>
          </>
        )}
      </section>
    </main>
  );
}
