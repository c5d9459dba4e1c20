import type { ArchivePlace, Correction } from '../../model/storage/change';
import type { Edit } from '../edit';
import { isBeforeClearing, wasCleared } from '../history/clearing';
import { enqueue, repeated } from '../sending/outbox';
import { findReadableCopy, mergeCopy } from './copies';
import { findMeant } from './find-by-id';
import { addMessage } from './messages';
import { isAuthor, may, sourceOf } from './permission';
import { replyToStore } from './quotes';
import { updateRow } from './row-writes';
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

/** The ids of so many edits of an erased message are kept, since other changes may name it by them. */
const MOST_ERASED = 8;

/** True if it is news. */
export function addCorrection(edit: Edit, correction: Correction): boolean {
  const copy = findReadableCopy(edit, correction);
  if (copy && correction.status === 'pending') return repeated(edit, copy);
  // What is shown as a message is unread as one is.
  if (copy?.version.number === 0 && readDetails(copy.row).standsFor === correction.target) {
    const { sender: from, type } = copy.row;
    return addMessage(edit, { ...correction, kind: 'message', from, type });
  }
  if (copy) mergeCopy(edit, copy, correction);
  if (copy || wasCleared(edit, correction)) return false;

  const { direction, inRoom } = correction;
  const source = sourceOf(correction);
  const find = (accepts?: (row: MessageRow) => boolean): MessageRow | undefined =>
    findMeant(edit, 'edit', { ...correction, ...source }, accepts)?.row;
  const row = find((one) => may(source, 'correct', one));
  if (row && isErased(readDetails(row)) && nextNumber(edit.files, row) > MOST_ERASED) return false;
  if (row) {
    const version = versionFrom(edit, row, correction);
    const saved = saveVersion(edit, { row, version });
    register(edit, row, version);
    if (version.status === 'pending') enqueue(edit, saved);
    if (inRoom?.mentionsMe) updateRow(edit, saved.row, { mention: 1 });
    return !correction.old;
  }

  // What someone may not correct, they have still said, unless they have deleted it since.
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

/** Nothing would erase a quote that waits. One that may be no quote at all is needed later. */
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

/** No copy moves an encrypted edit, so it must land on the right side of the one that is shown, whatever the clocks. */
function besideLatest({ at, seq }: ArchivePlace, latest: NumberedVersion): number {
  if (latest.number === 0) return at;
  // The archive has not come as far as an edit that came live.
  const isAhead = latest.seq >= PROVISIONAL && at < latest.at + DAY_MS;
  const isEarlier = latest.last_seq === null ? isAhead : seq < latest.last_seq;
  return isEarlier ? Math.min(at, latest.at - 1) : Math.max(at, latest.at + 1);
}

/** Where a server can make an edit pass for a reply, only a quote that is shown already is left out. */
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
