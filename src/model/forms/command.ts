import type { Form, FormValues } from './form';

/** An ad-hoc command of a server or a bot (XEP-0050). */
export interface RemoteCommand {
  address: string;
  node: string;
  name: string;
}

export const STEP_ACTIONS = ['prev', 'next', 'complete', 'cancel'] as const;
export type StepAction = (typeof STEP_ACTIONS)[number];

/** One page of a command, or of any other task that uses forms. */
export interface Step {
  session?: string;
  form?: Form;
  notes: { isError: boolean; text: string }[];
  /** Empty once the task has finished. */
  actions: StepAction[];
}

export interface StepAnswer {
  step: Step;
  action: StepAction;
  values: FormValues;
}

export type ToFormPanel =
  | { kind: 'step'; title: string; detail: string; picture?: string; step: Step }
  | { kind: 'step-error'; text: string };
