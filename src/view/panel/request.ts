/**
 * A request from a conversation's panel to its host: a schema and a handler. The types of the messages in
 * both directions are inferred from these.
 */
import * as v from 'valibot';
import type { AccountHandle } from '../../account/handle';
import type { Forges } from '../../code/remotes';
import type { Workspace } from '../../code/workspace';
import type { PanelIdentity, PanelUpdate } from '../../model/panel/panel';
import type { Directory } from '../directory';
import type { Confirm } from '../notifications/everyone';
import type { PanelOccupants } from '../rooms/panel-occupants';
import type { DraftSaver } from '../sending/draft-saver';
import type { Typing } from '../sending/typing';
import type { PanelCommands } from './commands';
import type { Place } from './visits';

export interface PanelSettings {
  sendsWithCtrl: boolean;
  forges: Forges;
}

export interface ThreadControls {
  /** Opens a thread beside the conversation, and gives its commands. */
  open(root: string, takesFocus?: boolean): PanelCommands | undefined;
  close(): void;
  /** In a narrow panel, the thread hides the conversation. */
  setCovering(isCovering: boolean): void;
}

export interface PanelContext {
  account: AccountHandle;
  address: string;
  /** The id of the root, if the pane is a thread's. */
  thread?: string;
  /** The conversation, as the editor's commands take it. */
  person: PanelIdentity;
  /** Whether the panel is showing, in a window that has the focus. */
  inView: boolean;
  directory: Directory;
  workspace: Workspace;
  settings: () => PanelSettings;
  commands: PanelCommands;
  draft: DraftSaver;
  typing: Typing;
  occupants: PanelOccupants;
  /** Where the user has scrolled to. */
  place: Place;
  threads: ThreadControls;
  confirm: Confirm;
  post: (update: PanelUpdate) => void;
  /** Runs one of Natter's commands, for what needs the editor's prompts. */
  run: (command: string, ...args: unknown[]) => void;
}

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most handlers have no answer
type Reply = { kind: string } | void;

export interface Request<Fields, Answer> {
  schema: v.GenericSchema<unknown, Fields>;
  /** The result is posted to the panel. A thrown error is shown there. */
  handle(fields: Fields, context: PanelContext): Answer | Promise<Answer>;
  /** The answer is queued in order with the pages and changes that are posted to the panel. */
  isOrdered?: boolean;
}

export function request<Entries extends v.ObjectEntries, const Answer extends Reply>(
  entries: Entries,
  handle: Request<v.InferOutput<v.ObjectSchema<Entries, undefined>>, Answer>['handle'],
  options?: { isOrdered: boolean },
): Request<v.InferOutput<v.ObjectSchema<Entries, undefined>>, Answer> {
  return { schema: v.object(entries), handle, ...options };
}

/** The fields of a request about one message. */
export const BY_ID = { id: v.string() };
