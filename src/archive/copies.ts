/** One stanza may come live, as a carbon, from offline storage and from the server's archive. */
import type { Arrival } from '../model/change';
import type { Edit } from './edit';
import { dequeue } from './outbox';
import type { MessageRow, Version } from './rows';
import { findVersion, saveVersion, type Found } from './versions';

const DAY = 24 * 60 * 60 * 1000;

export function findCopy(edit: Edit, arrival: Arrival): Found | undefined {
  const { conversation, ids } = arrival;
  return (
    findVersion(edit, conversation, ids.stanzaId, ({ stanza_id }) => stanza_id === ids.stanzaId) ??
    findVersion(edit, conversation, ids.originId ?? ids.id, (version, row) =>
      isSentAgain(version, row, arrival),
    )
  );
}

/** A sender may use an id twice, so an id that it chose proves nothing by itself. */
function isSentAgain(version: Version, row: MessageRow, arrival: Arrival): boolean {
  const { id, originId, stanzaId } = arrival.ids;
  if (row.direction !== arrival.direction || lines(version.body) !== lines(arrival.body))
    return false;
  if (originId !== undefined) return version.origin_id === originId;

  // A plain id may be a counter that starts again, and "ok" is said more than once.
  const serverCountedTwo = stanzaId !== undefined && version.stanza_id !== null;
  const soon = Math.abs(version.sent_at - arrival.sentAt) < DAY;
  return version.wire_id === id && !serverCountedTwo && soon;
}

/** A server that writes XML out again may turn a carriage return into a line feed. */
function lines(body: string): string {
  return body.replace(/\r\n?/g, '\n');
}

/** Takes from a copy what the stored one lacks: the server's id, its place, proof that it was sent. */
export function mergeCopy(edit: Edit, found: Found, { ids, place, sentAt }: Arrival): Found {
  const { version, row } = found;
  const fields: Partial<Version> = {};
  if (ids.stanzaId !== undefined && version.stanza_id === null) {
    fields.stanza_id = ids.stanzaId;
    edit.catalogue.addId(row, ids.stanzaId);
  }
  if (place) {
    // Of several copies in the archive, the first gives the place. The last may be a retry.
    if (place.seq < version.seq) Object.assign(fields, place, { sent_at: sentAt });
    fields.last_seq = Math.max(place.seq, version.last_seq ?? place.seq);
    const isRetry = version.status === 'failed' && place.seq > (version.last_seq ?? Infinity);
    if (version.status === 'pending' || isRetry) {
      Object.assign(fields, { status: 'sent', failure: null });
      dequeue(edit, version);
    }
  }
  return Object.keys(fields).length > 0 ? saveVersion(edit, found, fields) : found;
}
