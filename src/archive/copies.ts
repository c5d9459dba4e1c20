/** One stanza may come live, as a carbon, from offline storage and from the server's archive. */
import type { ArchivePlace, Arrival } from '../model/change';
import { splitOccupant } from '../model/room';
import type { Edit } from './edit';
import { dequeue } from './outbox';
import { may, sourceOf } from './permission';
import { findInRoom } from './room-copies';
import { deleteRow, updateRow } from './row-writes';
import { PROVISIONAL, readDetails, type MessageRow, type Version } from './rows';
import { segmentFile } from './schema';
import { DAY_MS, findVersion, saveVersion, type Found } from './versions';

function findCopy(edit: Edit, arrival: Arrival): Found | undefined {
  const { conversation, ids } = arrival;
  const mayBe = (row: MessageRow): boolean => may(sourceOf(arrival), 'repeat', row);
  const copy =
    findVersion(
      edit,
      conversation,
      ids.stanzaId,
      ({ stanza_id }, row) => stanza_id === ids.stanzaId && mayBe(row),
    ) ??
    findVersion(
      edit,
      conversation,
      ids.originId ?? ids.id,
      (version, row) => isSentAgain(version, row, arrival) && mayBe(row),
    ) ??
    findInRoom(edit, arrival);
  return copy && mayBe(copy.row) ? copy : undefined;
}

/** What could not be decrypted makes way for a copy that could. */
export function findReadableCopy(edit: Edit, arrival: Arrival): Found | undefined {
  const copy = findCopy(edit, arrival);
  if (!copy || !arrival.details?.encryption || !readDetails(copy.row).unreadable) return copy;
  deleteRow(edit, updateRow(edit, copy.row, { unread: 0 }));
  return undefined;
}

/** A sender may use an id twice, so an id that it chose proves nothing by itself. */
function isSentAgain(version: Version, row: MessageRow, arrival: Arrival): boolean {
  const { id, originId, stanzaId } = arrival.ids;
  if (arrival.inRoom && row.direction === 'in' && row.sender !== arrival.inRoom.occupant)
    return false;
  const isErased = [readDetails(row), arrival.details].some(
    (one) => one?.retracted ?? one?.unreadable,
  );
  if (
    row.direction !== arrival.direction ||
    (!isErased && lines(version.body) !== lines(arrival.body))
  )
    return false;
  if (originId !== undefined) return (version.origin_id ?? version.wire_id) === originId;

  // A plain id may be a counter that starts again, and "ok" is said more than once.
  const serverCountedTwo = stanzaId !== undefined && version.stanza_id !== null;
  const gap = Math.abs(version.sent_at - arrival.sentAt);
  // But a room sends a private message to each of the user's devices, and the server counts each.
  const isFromOccupant = splitOccupant(arrival.conversation)[1] !== undefined;
  return version.wire_id === id && gap < DAY_MS && (!serverCountedTwo || isFromOccupant);
}

/** A server that writes XML out again may turn a carriage return into a line feed. */
function lines(body: string): string {
  return body.replace(/\r\n?/g, '\n');
}

/** Takes from a copy what the stored one lacks: the server's id, its place, proof that it was sent. */
export function mergeCopy(edit: Edit, found: Found, arrival: Arrival): Found {
  const { ids, place, sentAt, inRoom } = arrival;
  const { version, row } = found;
  const fields: Partial<Version> = {};
  if (ids.stanzaId !== undefined && version.stanza_id === null) {
    fields.stanza_id = ids.stanzaId;
    edit.catalogue.addId(row, ids.stanzaId);
    edit.newIds.push([row.conversation, ids.stanzaId]);
  }
  // A room's reflection is the proof that it was sent, and has the words that everyone else got.
  if (inRoom && version.status === 'pending') {
    const hasWords = !arrival.details?.unreadable && !arrival.details?.retracted;
    const isReworded =
      hasWords && !readDetails(version).encryption && may(sourceOf(arrival), 'reword', row);
    Object.assign(fields, { status: 'sent', body: isReworded ? arrival.body : version.body });
    dequeue(edit, version);
  }
  if (version.status === 'failed' && (place ?? inRoom) && readDetails(version).wasPending)
    Object.assign(fields, { status: 'sent', failure: null });
  if (place) {
    // Of several copies in the archive, the first gives the place. The last may be a retry.
    const isRenumbered =
      place.recounts && ids.stanzaId === version.stanza_id && place.seq !== version.seq;
    if (version.last_seq === null || place.seq < version.seq || isRenumbered) {
      fields.sent_at = sentAt;
      if (!readDetails(version).isInOrder) Object.assign(fields, { at: place.at, seq: place.seq });
      if (version.number === 0) keepNeighboursInOrder(edit, row, place);
      for (const id of new Set([version.wire_id, version.origin_id])) {
        if (id !== null) edit.newIds.push([row.conversation, id]);
      }
    }
    fields.last_seq = Math.max(place.seq, version.last_seq ?? place.seq);
    const isRetry = version.status === 'failed' && place.seq > (version.last_seq ?? Infinity);
    if ((version.status === 'pending' && !inRoom) || isRetry) {
      Object.assign(fields, { status: 'sent', failure: null });
      dequeue(edit, version);
    }
  }
  return Object.keys(fields).length > 0 ? saveVersion(edit, found, fields) : found;
}

/**
 * A row that has no place in the archive keeps this computer's time, and one that takes the server's
 * could jump past it. So a question that is never archived stays above its reply, and a message that
 * still waits stays below the one written before it.
 */
function keepNeighboursInOrder(edit: Edit, moved: MessageRow, { at, seq }: ArchivePlace): void {
  const wasDelayed = moved.at - moved.sent_at > 60_000;
  if (moved.last_seq !== null || (wasDelayed && at <= moved.at)) return;
  const [from, to] = [Math.min(at, moved.at), Math.max(at, moved.at)];
  const isEarlier = at <= moved.at;
  const which = isEarlier ? `seq >= ${PROVISIONAL} AND key < ?` : "status = 'pending' AND key > ?";
  for (const { segment } of edit.catalogue.stretches(moved.conversation, from)) {
    const passed = edit.files
      .get(segmentFile(segment))
      .all<MessageRow>(
        `SELECT * FROM messages WHERE conversation = ? AND at BETWEEN ? AND ? AND ${which}`,
        [moved.conversation, from, to, moved.key],
      );
    for (const row of passed) {
      // Other messages may have the same second, so one that may never get a place borrows one.
      const before = row.stanza_id === null ? { at, seq: seq - 1 } : { at: at - 1 };
      updateRow(edit, row, isEarlier ? before : { at });
    }
  }
}
