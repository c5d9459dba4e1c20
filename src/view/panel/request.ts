/**
 * Something that a conversation's panel may ask of its host: a schema, and what to do about it. The
 * types of the messages in both directions follow from these.
 */
import * as v from 'valibot';
import type { AccountHandle } from '../../account/handle';
import type { Workspace } from '../../code/workspace';
import type { PanelIdentity, PanelUpdate } from '../../model/panel/panel';
import type { Directory } from '../directory';
import type { PanelOccupants } from '../rooms/panel-occupants';
import type { DraftSaver } from '../sending/draft-saver';
import type { Typing } from '../sending/typing';
import type { PanelCommands } from './commands';

/** What a request's handler is given. */
export interface PanelContext {
  account: AccountHandle;
  address: string;
  /** The conversation, as the editor's commands take it. */
  person: PanelIdentity;
  /** Whether the panel is showing, in a window that has the focus. */
  inView: boolean;
  directory: Directory;
  workspace: Workspace;
  commands: PanelCommands;
  draft: DraftSaver;
  typing: Typing;
  occupants: PanelOccupants;
  post: (update: PanelUpdate) => void;
  /** Runs one of Natter's commands, for what needs the editor's prompts. */
  run: (command: string, ...args: unknown[]) => void;
}

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most handlers have no answer
type Reply = { kind: string } | void;

export interface Request<Fields, Answer> {
  schema: v.GenericSchema<unknown, Fields>;
  /** What it gives is posted to the panel. What it throws is shown there. */
  handle(fields: Fields, context: PanelContext): Answer | Promise<Answer>;
  /** Its answer keeps its place among the pages and changes that the panel is sent. */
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
