import type { ArchivePlace, Correction } from '../../model/storage/change';
import type { Edit } from '../edit';
import { isBeforeClearing, wasCleared } from '../history/clearing';
import { enqueue, repeated } from '../sending/outbox';
import { countAsUnread } from '../threads/joining';
import { findReadableCopy, mergeCopy } from './duplicates';
import { findTarget } from './find-by-id';
import { addMessage } from './messages';
import { isAuthor, may, sourceOf } from './permission';
import { replyToStore } from './quotes';
import { updateDetails, updateRow } from './row-writes';
import { isErased, PROVISIONAL, readDetails, writeDetails, type MessageRow } from './rows';
import {
  DAY_MS,
  latestVersion,
  newVersion,
  nextNumber,
  register,
  saveVersion,
  type NumberedVersion,
} from './versions';
import { wait } from './waiting';

/** How many edits of an erased message keep their ids, since other changes may refer to it by them. */
const MOST_ERASED = 8;

/** True if the correction is new. */
export function addCorrection(edit: Edit, correction: Correction): boolean {
  const copy = findReadableCopy(edit, correction);
  if (copy && correction.status === 'pending') return repeated(edit, copy);
  // A correction that is shown as a message counts as unread like any other message.
  if (copy?.version.number === 0 && readDetails(copy.row).standsFor === correction.target) {
    const { sender: from, type } = copy.row;
    return addMessage(edit, { ...correction, kind: 'message', from, type });
  }
  if (copy) mergeCopy(edit, copy, correction);
  if (copy || wasCleared(edit, correction)) return false;

  const { direction, inRoom } = correction;
  const source = sourceOf(correction);
  const find = (accepts?: (row: MessageRow) => boolean): MessageRow | undefined =>
    findTarget(edit, 'edit', { ...correction, ...source }, accepts)?.row;
  const row = find((one) => may(source, 'correct', one));
  if (row && isErased(readDetails(row)) && nextNumber(edit.files, row) > MOST_ERASED) return false;
  if (row) {
    const version = versionFrom(edit, row, correction);
    const saved = saveVersion(edit, { row, version });
    register(edit, row, version);
    if (version.status === 'pending') enqueue(edit, saved);
    if (inRoom?.mentionsMe) addMention(edit, saved.row);
    return !correction.old;
  }

  // A correction that its sender may not make is shown as a new message, unless they have deleted it since.
  const occupant = direction === 'in' ? inRoom?.occupant : undefined;
  const own = find((one) =>
    occupant === undefined ? one.direction === direction : isAuthor(source, one, true),
  );
  if (own && correction.body === '') return false;
  if (own) {
    const from = occupant ?? own.sender;
    return addMessage(edit, { ...correction, kind: 'message', from, type: own.type });
  }
  if (occupant !== undefined && (inRoom?.author === undefined || find()))
    return addMessage(edit, { ...correction, kind: 'message', from: occupant, type: 'groupchat' });
  if (isBeforeClearing(edit, correction)) return false;
  wait(edit.files, withoutQuote(correction));
  if (!correction.place) edit.lostEdits.push({ room: inRoom && correction.conversation });
  return false;
}

function addMention(edit: Edit, stored: MessageRow): void {
  const row = readDetails(stored).isUnseen ? countAsUnread(edit, stored) : stored;
  updateRow(edit, updateDetails(edit, row, { isInFollowedThread: undefined }), { mention: 1 });
}

/** Drops the quote, since no deletion would erase it here. A "quote" that may be forged is needed later. */
function withoutQuote(correction: Correction): Correction {
  const { details } = correction;
  if (!details?.reply || details.hasClearReferences) return correction;
  return { ...correction, details: { ...details, reply: { target: details.reply.target } } };
}

/** An edit does not change what a message replies to, so its version holds no quote. */
function versionFrom(edit: Edit, row: MessageRow, correction: Correction): NumberedVersion {
  const number = nextNumber(edit.files, row);
  const latest = latestVersion(edit.files, row);
  const { details, status, arrivedAt } = correction;
  const isWrittenHere = status === 'pending' && details?.encryption !== undefined;
  const writtenAt = isWrittenHere ? Math.max(arrivedAt, latest.at + 1) : correction.writtenAt;
  const version = { ...newVersion(correction, row.key, number, latest.at), number };
  if (writtenAt !== undefined) Object.assign(version, { at: writtenAt, seq: PROVISIONAL + number });
  else if (details?.encryption && correction.place)
    version.at = besideLatest(correction.place, latest);
  const lost = wordsTakenForQuote(edit, row, correction);
  if (lost !== undefined) version.body = `${lost.replace(/^/gm, '> ')}\n${version.body}`;
  version.details = writeDetails({
    ...details,
    reply: undefined,
    mentions: lost === undefined ? details?.mentions : undefined,
    isInOrder: details?.encryption ? true : undefined,
  });
  return version;
}

/** An encrypted edit is never moved, so it must sort correctly against the latest despite clock skew. */
function besideLatest({ at, seq }: ArchivePlace, latest: NumberedVersion): number {
  if (latest.number === 0) return at;
  // The latest edit arrived live, and archive sync has not reached it yet.
  const isAhead = latest.seq >= PROVISIONAL && at < latest.at + DAY_MS;
  const isEarlier = latest.last_seq === null ? isAhead : seq < latest.last_seq;
  return isEarlier ? Math.min(at, latest.at - 1) : Math.max(at, latest.at + 1);
}

/** A server can forge an unencrypted reply reference, so a "quote" stays as text unless already shown. */
function wordsTakenForQuote(
  edit: Edit,
  row: MessageRow,
  correction: Correction,
): string | undefined {
  const { reply, hasClearReferences } = correction.details ?? {};
  if (!hasClearReferences || reply?.quote === undefined) return undefined;
  const shown = readDetails(row).reply;
  if (shown?.target !== reply.target) return reply.quote;
  if (shown.quote !== undefined) return shown.quote === reply.quote ? undefined : reply.quote;
  const quoted = shown.key === undefined ? undefined : edit.catalogue.row(shown.key);
  if (quoted && readDetails(quoted).retracted) return undefined;
  return replyToStore(edit, correction)?.quote;
}
