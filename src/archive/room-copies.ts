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
  const seemsOwn = direction === 'out' || (!!inRoom.mayBeOwn && !!inRoom.hasOwnNick);
  const own = seemsOwn
    ? findReflected(edit, arrival)
    : inRoom.mayBeOwn
      ? findUnderOldNick(edit, arrival)
      : undefined;
  return (
    own ?? (inRoom.isReplay ? findReplayed(edit, arrival, inRoom.occupant, seemsOwn) : undefined)
  );
}

function findUnderOldNick(
  edit: Edit,
  { conversation, ids, body, details }: Arrival,
): Found | undefined {
  const id = ids.originId ?? ids.id;
  return findVersion(
    edit,
    conversation,
    id,
    (version, row) =>
      row.direction === 'out' &&
      version.origin_id === id &&
      (version.body === body || !!details?.unreadable),
  );
}

/** By either of our ids, or else the first in the outbox with the same words. */
function findReflected(
  edit: Edit,
  { conversation, ids, body, sentAt }: Arrival,
): Found | undefined {
  const byId = (id: string | undefined): Found | undefined =>
    findVersion(
      edit,
      conversation,
      id,
      (version, row) => row.direction === 'out' && version.origin_id === id,
    );
  const byWords = (): string | undefined =>
    readOutbox(edit.files, edit.catalogue).find(
      (item) =>
        item.conversation === conversation &&
        item.body === body &&
        item.writtenAt - sentAt < REPLAY_SLACK_MS,
    )?.wireId;
  // Another origin id is another device's message.
  return byId(ids.originId ?? ids.id) ?? (ids.originId ? undefined : byId(byWords()));
}

function findReplayed(
  edit: Edit,
  arrival: Arrival,
  occupant: string,
  seemsOwn: boolean,
): Found | undefined {
  const { conversation, body, sentAt, ids } = arrival;
  const row = readPage(edit.files, edit.catalogue, conversation, { limit: REPLAY_MESSAGES }).find(
    (one) =>
      one.body === body &&
      (one.direction === 'out'
        ? seemsOwn && !ids.originId
        : one.sender === occupant && one.wire_id === (ids.id ?? null)) &&
      !one.edited &&
      Math.abs(one.sent_at - sentAt) < REPLAY_SLACK_MS,
  );
  return row && { row, version: { ...row, number: 0 } };
}
