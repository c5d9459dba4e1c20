/** Merging duplicates: a stanza may arrive live, as a carbon, from offline storage and from the archive. */
import type { ArchivePlace, Arrival } from '../../model/storage/change';
import type { Edit } from '../edit';
import { dequeue } from '../sending/outbox';
import { segmentFile } from '../storage/schema';
import { awaitsEcho, findCopy, replayId } from './echoes';
import { may, sourceOf } from './permission';
import { deleteRow, updateRow } from './row-writes';
import { PROVISIONAL, readDetails, writeDetails, type MessageRow, type Version } from './rows';
import { AWAITS_ECHO, nextPieceEnd } from './split-lines';
import { indexUnder, saveVersion, type Found } from './versions';

/** Per message. A gateway echoes each line separately, with its own id. */
const MOST_OTHER_IDS = 2000;

/** A stored copy that could not be decrypted is deleted when a decrypted copy arrives. */
export function findReadableCopy(edit: Edit, arrival: Arrival): Found | undefined {
  const copy = findCopy(edit, arrival);
  if (!copy || !arrival.details?.encryption || !readDetails(copy.row).unreadable) return copy;
  deleteRow(edit, updateRow(edit, copy.row, { unread: 0 }));
  return undefined;
}

/** Adds what a duplicate tells about the stored message: its stanza id, its position, that it was sent. */
export function mergeCopy(edit: Edit, copy: Found, arrival: Arrival): Found {
  const { ids, place, sentAt, inRoom } = arrival;
  const found = inRoom ? mergeEcho(edit, copy, arrival) : copy;
  const { version, row } = found;
  const fields: Partial<Version> = {};
  if (ids.stanzaId !== undefined && version.stanza_id === null) {
    fields.stanza_id = ids.stanzaId;
    indexUnder(edit, row, [ids.stanzaId]);
  }
  if (place && !inRoom && version.status === 'failed' && awaitsEcho(version))
    Object.assign(fields, { status: 'sent', failure: null });
  if (place) {
    // If the server's archive has several copies, the first sets the position. The last may be a retry.
    const isRenumbered =
      place.recounts && ids.stanzaId === version.stanza_id && place.seq !== version.seq;
    if (version.last_seq === null || place.seq < version.seq || isRenumbered) {
      fields.sent_at = sentAt;
      if (!readDetails(version).isInOrder) Object.assign(fields, { at: place.at, seq: place.seq });
      if (version.number === 0) keepNeighboursInOrder(edit, row, place);
      for (const id of new Set([version.wire_id, version.origin_id])) {
        if (id === null) continue;
        edit.newIds.push([row.conversation, id]);
        edit.storedIds.push([row.conversation, id, place.at]);
      }
    }
    fields.last_seq = Math.max(place.seq, version.last_seq ?? place.seq);
    const isRetry =
      version.status === 'failed' &&
      place.seq > (version.last_seq ?? Infinity) &&
      ids.stanzaId !== version.stanza_id;
    if (!inRoom && (version.status === 'pending' || isRetry)) {
      Object.assign(fields, { status: 'sent', failure: null });
      dequeue(edit, found);
    }
  }
  return Object.keys(fields).length > 0 ? saveVersion(edit, found, fields) : found;
}

/** A room's echo proves that a message was sent, and has the text that others received, or part of it. */
function mergeEcho(edit: Edit, copy: Found, arrival: Arrival): Found {
  const { ids, inRoom, details, sentAt } = arrival;
  const { stanza_id, wire_id, body } = copy.version;
  const id = ids.stanzaId ?? (inRoom && replayId(inRoom));
  const { otherIds = [] } = readDetails(copy.row);
  // After a retry, the echo of the first try proves nothing.
  if (id !== undefined && (id === stanza_id || otherIds.includes(id))) return copy;

  const isFirst = awaitsEcho(copy.version);
  const end = nextPieceEnd(copy, arrival, isFirst);
  let found = copy;
  if (isFirst) {
    const own = readDetails(copy.version);
    const hasWords = !details?.unreadable && !details?.retracted && arrival.body.trim() !== '';
    const isReworded =
      hasWords &&
      end === undefined &&
      !own.encryption &&
      may(sourceOf(arrival), 'reword', copy.row);
    dequeue(edit, copy);
    found = saveVersion(edit, copy, {
      status: 'sent',
      failure: null,
      body: isReworded ? arrival.body : body,
      details: writeDetails({ ...own, wasPending: undefined }),
    });
  }

  const stored = readDetails(found.row);
  if (end !== undefined && (!isFirst || end < body.trimEnd().length)) {
    stored.echoed = { wireId: wire_id, end, at: sentAt };
    edit.catalogue.addId(found.row, AWAITS_ECHO);
  }
  const hasColumn = stanza_id === null && ids.stanzaId !== undefined;
  if (id !== undefined && !hasColumn && otherIds.length < MOST_OTHER_IDS) {
    stored.otherIds = [...otherIds, id];
    indexUnder(edit, found.row, [id]);
  }
  const row = updateRow(edit, found.row, { details: writeDetails(stored) });
  return { row, version: row.edited ? found.version : { ...row, number: 0 } };
}

/**
 * A row without a position in the server's archive keeps this computer's time, so a row that moves to
 * the server's time could jump past it. Moving such rows too keeps a question that is never archived
 * above its reply, and a pending message below the one written before it.
 */
function keepNeighboursInOrder(edit: Edit, moved: MessageRow, { at, seq }: ArchivePlace): void {
  const wasDelayed = moved.at - moved.sent_at > 60_000;
  if (moved.last_seq !== null || (wasDelayed && at <= moved.at)) return;
  const [from, to] = [Math.min(at, moved.at), Math.max(at, moved.at)];
  const isEarlier = at <= moved.at;
  const which = isEarlier ? `seq >= ${PROVISIONAL} AND key < ?` : "status = 'pending' AND key > ?";
  for (const { segment } of edit.catalogue.ranges(moved.conversation, from)) {
    const passed = edit.files
      .get(segmentFile(segment))
      .all<MessageRow>(
        `SELECT * FROM messages WHERE conversation = ? AND at BETWEEN ? AND ? AND ${which}`,
        [moved.conversation, from, to, moved.key],
      );
    for (const row of passed) {
      // Other messages may have the same second, so a row that may never be archived gets a `seq` too.
      const before = row.stanza_id === null ? { at, seq: seq - 1 } : { at: at - 1 };
      updateRow(edit, row, isEarlier ? before : { at });
    }
  }
}
