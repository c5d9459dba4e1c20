/** A room may change a message's id or its words on the way, and replay it with no id at all. */
import type { Arrival } from '../model/change';
import type { Edit } from './edit';
import { readPage } from './history';
import { readOutbox } from './outbox';
import { findVersion, type Found } from './versions';

/** More than a room replays on joining. */
const REPLAY_MESSAGES = 100;
/** How far this computer's clock may be from the room's, for a replay to be known by its words. */
const REPLAY_SLACK_MS = 15 * 60_000;

export function findInRoom(edit: Edit, arrival: Arrival): Found | undefined {
  const { inRoom, direction } = arrival;
  if (!inRoom) return undefined;
  const reflected = direction === 'out' ? findReflected(edit, arrival) : undefined;
  return reflected ?? (inRoom.isReplay ? findReplayed(edit, arrival, inRoom.occupant) : undefined);
}

/** By either of our ids, or else the first in the outbox with the same words. */
function findReflected(edit: Edit, { conversation, ids, body, old }: Arrival): Found | undefined {
  const byId = (id: string | undefined): Found | undefined =>
    findVersion(
      edit,
      conversation,
      id,
      (version, row) => row.direction === 'out' && version.origin_id === id,
    );
  const byWords = (): string | undefined =>
    readOutbox(edit.files, edit.catalogue).find(
      (item) => item.conversation === conversation && item.body === body,
    )?.wireId;
  // Another origin id is another device's message.
  return byId(ids.originId ?? ids.id) ?? (old || ids.originId ? undefined : byId(byWords()));
}

function findReplayed(edit: Edit, arrival: Arrival, occupant: string): Found | undefined {
  const { conversation, direction, body, sentAt, ids } = arrival;
  const row = readPage(edit.files, edit.catalogue, conversation, { limit: REPLAY_MESSAGES }).find(
    (one) =>
      one.body === body &&
      one.direction === direction &&
      (direction === 'out' || (one.sender === occupant && one.wire_id === (ids.id ?? null))) &&
      !one.edited &&
      Math.abs(one.sent_at - sentAt) < REPLAY_SLACK_MS,
  );
  return row && { row, version: { ...row, number: 0 } };
}
