import * as v from 'valibot';
import {
  STEP_ACTIONS,
  type Step,
  type StepAnswer,
  type ToFormPanel,
} from '../../model/forms/command';
import { FORM_VALUES } from '../../model/forms/schemas';
import { toProblem } from '../../model/problem';

const REQUEST = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'close']) }),
  v.object({ kind: v.literal('answer'), action: v.picklist(STEP_ACTIONS), values: FORM_VALUES }),
]);

export type FromFormPanel = v.InferOutput<typeof REQUEST>;

/** A task that shows a series of forms, one page at a time. */
export interface FormTask {
  title: string;
  /** The address that the task concerns. */
  detail: string;
  /** A `data:` URL. */
  picture?: string;
  first: Step;
  /** Resolving with `undefined` closes the panel. */
  next(answer: StepAnswer): Promise<Step | undefined>;
}

/** The host's side of a panel that shows a task's forms. */
export class FormHost {
  #step: Step;
  #isBusy = false;
  #isClosed = false;

  constructor(
    private readonly task: FormTask,
    private readonly panel: { post(message: ToFormPanel): void; close(): void },
  ) {
    this.#step = task.first;
  }

  receive(input: unknown): void {
    const { success, output: message } = v.safeParse(REQUEST, input);
    if (!success) return;
    if (message.kind === 'ready') this.#show();
    if (message.kind === 'close' || (message.kind === 'answer' && message.action === 'cancel'))
      this.panel.close();
    else if (message.kind === 'answer') void this.#answer({ ...message, step: this.#step });
  }

  /** A task that is closed halfway is cancelled, so that the other side does not wait for it. */
  dispose(): void {
    this.#isClosed = true;
    if (this.#isBusy || !this.#step.actions.includes('cancel')) return;
    this.task.next({ step: this.#step, action: 'cancel', values: {} }).catch(() => undefined);
  }

  async #answer(answer: StepAnswer): Promise<void> {
    if (this.#isBusy || !this.#step.actions.includes(answer.action)) return;
    this.#isBusy = true;
    try {
      const step = await this.task.next(answer);
      this.#step = step ?? { notes: [], actions: [] };
      if (step) this.#show();
      else this.panel.close();
    } catch (error) {
      if (!this.#isClosed) this.panel.post({ kind: 'step-error', text: toProblem(error).message });
    } finally {
      this.#isBusy = false;
    }
  }

  #show(): void {
    const { title, detail, picture } = this.task;
    if (!this.#isClosed)
      this.panel.post({ kind: 'step', title, detail, picture, step: this.#step });
  }
}
