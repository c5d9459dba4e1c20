import type { Form, FormValues } from './form';

/** Something that a server or a bot can be asked to do (XEP-0050). */
export interface RemoteCommand {
  address: string;
  node: string;
  name: string;
}

export const STEP_ACTIONS = ['prev', 'next', 'complete', 'cancel'] as const;
export type StepAction = (typeof STEP_ACTIONS)[number];

/** One page of a command, or of any other task that asks with a form. */
export interface Step {
  session?: string;
  form?: Form;
  notes: { isError: boolean; text: string }[];
  /** None once it is over. */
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
