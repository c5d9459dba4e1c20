/** Merging a backup's messages into what is stored. What has been erased on either side stays erased. */
import type { BackedUpMessage, BackedUpVersion } from '../../model/backup/backup';
import { t } from '../../model/l10n';
import type { Arrival, RestoredMessage, RestoredOrder } from '../../model/storage/change';
import type { Edit } from '../edit';
import { EARLIER, findNote } from '../encryption/earlier-messages';
import { findReadableCopy } from '../messages/duplicates';
import { may, sourceOf } from '../messages/permission';
import { eraseQuotes, quoteId, replyToStore } from '../messages/quotes';
import { withRestoredReactions } from '../messages/reaction-sets';
import { reapplyRetraction, removalOf, retract } from '../messages/retractions';
import { insertRow, partsOf, updateRow } from '../messages/row-writes';
import {
  furtherIds,
  idsOf,
  isErased,
  readDetails,
  writeDetails,
  type MessageRow,
  type Version,
} from '../messages/rows';
import { indexUnder, nextNumber, register, saveVersion, writeVersion } from '../messages/versions';
import { segmentFile } from '../storage/schema';
import { addToThread } from '../threads/joining';

/** Each storage folder counts `seq` differently, so restored values are shifted below all local ones. */
const SHIFT = 2 ** 45;
/** How far two devices' timestamps may differ for the same message, if it has no id. */
const SAME_MOMENT_MS = 5000;

const isRestored = (seq: number): boolean => seq < -SHIFT / 2;
const restoredSeq = (seq: number): number => (isRestored(seq) ? seq : seq - SHIFT);

/** True if the message was not stored yet. */
export function restoreMessage(edit: Edit, { message }: RestoredMessage): boolean {
  if (message.stanza_id === EARLIER) {
    if (!findNote(edit, message.conversation)) insert(edit, message);
    return false;
  }
  const stored = findStored(edit, message);
  const source = sourceOf({ direction: message.direction, details: readDetails(message) });
  if (stored && !may(source, 'replace-erased', stored)) {
    merge(edit, stored, message);
    return false;
  }
  const row = insert(edit, message);
  if (stored) reapplyRetraction(edit, stored, row);
  return true;
}

export function restoreOrder(edit: Edit, { message }: RestoredOrder): void {
  const row = findStored(edit, message);
  if (row?.at !== message.at || isRestored(row.seq)) return;
  if (near(edit, row.conversation, row.at, 0).some(({ seq }) => isRestored(seq)))
    updateRow(edit, row, { seq: restoredSeq(message.seq), last_seq: null });
}

function arrivalOf(message: BackedUpMessage, version: BackedUpVersion): Arrival {
  const { conversation, direction, type, sender, author } = message;
  const { body, sent_at: sentAt, status } = version;
  const { retracted } = readDetails(message);
  const details = { ...readDetails(version), retracted };
  const inRoom =
    type === 'groupchat' ? { occupant: sender, author: author ?? undefined } : undefined;
  const ids = idsOf(version);
  return { conversation, direction, ids, body, details, sentAt, arrivedAt: sentAt, status, inRoom };
}

function findStored(edit: Edit, message: BackedUpMessage): MessageRow | undefined {
  const { stanza_id, origin_id, wire_id, at, seq, sent_at, body } = message;
  const same = (range: number): MessageRow[] =>
    near(edit, message.conversation, at, range).filter(
      (row) => row.sender === message.sender && row.wire_id === wire_id,
    );
  const itself = (stanza_id === null ? same(0) : []).find(
    (row) => restoredSeq(row.seq) === restoredSeq(seq) && row.sent_at === sent_at,
  );
  if (itself) return itself;
  if ((stanza_id ?? origin_id ?? wire_id) === null) {
    return same(SAME_MOMENT_MS).find((row) => !isRestored(row.seq) && row.body === body);
  }
  const copy = findReadableCopy(edit, arrivalOf(message, message.versions?.[0] ?? message));
  if (!copy || !isRestored(copy.row.seq)) return copy?.row;
  // Two messages that are separate in the backup stay separate, unless an id proves they are the same.
  const { version } = copy;
  const isProven =
    stanza_id !== null && version.stanza_id !== null
      ? stanza_id === version.stanza_id
      : origin_id !== null && origin_id === version.origin_id;
  return isProven ? copy.row : undefined;
}

function near(
  { files, catalogue }: Edit,
  conversation: string,
  at: number,
  range: number,
): MessageRow[] {
  const values = [conversation, at - range, at + range];
  const sql = 'SELECT * FROM messages WHERE conversation = ? AND at BETWEEN ? AND ?';
  return catalogue
    .ranges(conversation, at - range)
    .filter(({ first_at }) => first_at <= at + range)
    .flatMap(({ segment }) => files.get(segmentFile(segment)).all<MessageRow>(sql, values));
}

/** A pending message may have been sent since the backup, so it is marked failed instead of resent. */
function toVersion(version: BackedUpVersion, key: number): Version {
  const { at, sent_at, status, failure, wire_id, origin_id, stanza_id, body, details } = version;
  const seq = restoredSeq(version.seq);
  const same = { key, at, seq, sent_at, last_seq: null, wire_id, origin_id, stanza_id, body };
  if (status !== 'pending') return Object.assign(same, { status, failure, details });
  return Object.assign(same, {
    status: 'failed' as const,
    failure: t('It was still waiting when the backup was made, and may have been sent since.'),
    details: writeDetails({ ...readDetails(version), wasPending: true }),
  });
}

function insert(edit: Edit, message: BackedUpMessage): MessageRow {
  const { conversation, sender, direction, type, mention, seen, author, subject, extra } = message;
  const { versions = [] } = message;
  const shown = toVersion(message, edit.catalogue.nextKey());
  const details = readDetails(shown);
  const reply = replyToStore(edit, arrivalOf(message, message));
  let row = insertRow(
    edit,
    Object.assign(
      shown,
      { conversation, sender, direction, type, mention, seen, author, subject, extra },
      { unread: 0, heard: 1, edited: Number(versions.length > 0), reactions: null },
      { parts: partsOf(message), details: writeDetails({ ...details, reply }) },
    ),
  );
  row = updateRow(edit, row, { reactions: withRestoredReactions(null, message.reactions) });
  register(edit, row, row);
  indexUnder(edit, row, furtherIds(row));
  if (reply?.quote !== undefined) edit.catalogue.addId(row, quoteId(reply.target));
  versions.forEach((one, number) => {
    const version = { ...toVersion(one, row.key), number };
    writeVersion(edit, version);
    register(edit, row, version);
  });
  if (isErased(details)) eraseQuotes(edit, row, removalOf(message));
  return addToThread(edit, row);
}

function merge(edit: Edit, stored: MessageRow, message: BackedUpMessage): void {
  const { retracted, unreadable } = readDetails(message);
  if (unreadable) return;
  let row = stored;
  for (const one of message.versions?.slice(1) ?? []) {
    const arrival = arrivalOf(message, one);
    if (!may(sourceOf(arrival), 'correct', row) || findReadableCopy(edit, arrival)) continue;
    const version = { ...toVersion(one, row.key), number: nextNumber(edit.files, row) };
    row = saveVersion(edit, { row, version }).row;
    register(edit, row, version);
  }
  if (retracted) {
    retract(edit, row, retracted, removalOf(message));
  } else if (!readDetails(row).retracted) {
    updateRow(edit, row, { reactions: withRestoredReactions(row.reactions, message.reactions) });
  }
}
