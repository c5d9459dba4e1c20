import * as v from 'valibot';
import type { PanelUpdate } from '../../model/panel/panel';
import { AGENT_REQUESTS } from '../agents/requests';
import { CODE_REQUESTS } from '../code/requests';
import { ENCRYPTION_REQUESTS } from '../encryption/requests';
import { FILE_REQUESTS } from '../files/requests';
import { HISTORY_REQUESTS } from '../history/requests';
import { MESSAGE_REQUESTS } from '../messages/requests';
import { ROOM_REQUESTS } from '../rooms/requests';
import { SENDING_REQUESTS } from '../sending/requests';
import { THREAD_REQUESTS } from '../threads/requests';
import { request, type Request } from './request';

const REQUESTS = {
  /** The pane is in the page. `PanelHost` handles this request itself, even while there is no account. */
  ready: request({}, () => undefined),
  addContact: request({}, (_, { account, address }) => account.addContact(address)),
  answer: request({ accept: v.boolean() }, ({ accept }, { account, address }) =>
    account.answerRequest(address, accept),
  ),
  block: request({}, (_, { run, person }) => run('block', person)),
  report: request({}, (_, { run, person }) => run('report', person)),
  profile: request({}, (_, { run, person }) => run('showProfile', person)),
  ...SENDING_REQUESTS,
  ...HISTORY_REQUESTS,
  ...MESSAGE_REQUESTS,
  ...THREAD_REQUESTS,
  ...ROOM_REQUESTS,
  ...FILE_REQUESTS,
  ...CODE_REQUESTS,
  ...ENCRYPTION_REQUESTS,
  ...AGENT_REQUESTS,
};

type Requests = typeof REQUESTS;
type Kind = keyof Requests;
type Answer = Awaited<ReturnType<Requests[Kind]['handle']>>;

export type FromPanel = { [K in Kind]: { kind: K } & v.InferOutput<Requests[K]['schema']> }[Kind];
export type ToPanel = PanelUpdate | Extract<Answer, { kind: string }>;

const KIND = v.object({ kind: v.picklist(Object.keys(REQUESTS) as Kind[]) });

/** A panel shows other people's text, so the host validates everything that the panel posts. */
export function readRequest(input: unknown): FromPanel | undefined {
  if (!v.is(KIND, input)) return undefined;
  const { success, output } = v.safeParse(REQUESTS[input.kind].schema, input);
  return success ? ({ ...output, kind: input.kind } as FromPanel) : undefined;
}

export function handlerOf({ kind }: FromPanel): Request<FromPanel, ToPanel | undefined> {
  return REQUESTS[kind] as Request<FromPanel, ToPanel | undefined>;
}
