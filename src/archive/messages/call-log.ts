/** A call is stored as one message: its proposal, updated by each later signal from either side. */
import { ANY_CALLER, type CallSignal } from '../../model/messages/call';
import type { MessageDetails } from '../../model/messages/chat';
import type { CallProposal, CallSignalChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import { addMessage } from './messages';
import { updateRow } from './row-writes';
import { readDetails, writeDetails, type MessageRow } from './rows';
import { wait } from './waiting';

/** True for a signal that only the caller may send, false for the callee's. Either side may finish a call. */
const IS_CALLERS: Partial<Record<CallSignal, boolean>> = {
  retract: true,
  answer: false,
  decline: false,
};

function callsWith({ catalogue }: Edit, conversation: string, id: string): MessageRow[] {
  return catalogue
    .indexedUnder(conversation, id)
    .filter((row) => row.origin_id === id && readDetails(row).call);
}

/** True if the call is new. */
export function addCall(edit: Edit, { call, ...proposal }: CallProposal): boolean {
  const { conversation, direction, ids } = proposal;
  const isNew = addMessage(edit, {
    ...proposal,
    kind: 'message',
    details: { call } as MessageDetails,
  });
  const row = callsWith(edit, conversation, ids.originId).find((one) => one.direction === 'in');
  if (row && direction === 'in') {
    edit.catalogue.addId({ conversation: ANY_CALLER, key: row.key }, ids.originId);
    edit.newIds.push([ANY_CALLER, ids.originId]);
    // A proposal that was fetched as history may be delivered after the user has dealt with it.
    const { answer, decline } = readDetails(row).call?.signals ?? {};
    if ((answer ?? decline) !== undefined) updateRow(edit, row, { unread: 0 });
  }
  return isNew;
}

export function addCallSignal(edit: Edit, change: CallSignalChange): void {
  const { conversation, target, direction, signal, at } = change;
  const rows = callsWith(edit, conversation, target);
  if (rows.length === 0) wait(edit.files, change);
  for (const row of rows) {
    const isFromCaller = row.direction === direction;
    if ((IS_CALLERS[signal] ?? isFromCaller) !== isFromCaller) continue;
    const { call = {}, ...details } = readDetails(row);
    const signals = { ...call.signals, [signal]: Math.min(at, call.signals?.[signal] ?? at) };
    updateRow(edit, row, {
      details: writeDetails({ ...details, call: { ...call, signals } }),
      // The user has seen the call on the device where they answered or declined it.
      unread: direction === 'out' ? 0 : row.unread,
    });
  }
}
