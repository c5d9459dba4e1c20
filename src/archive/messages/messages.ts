import type { MessageDetails } from '../../model/messages/chat';
import type { DecryptedChange, FormAnswerChange, NewMessage } from '../../model/storage/change';
import type { Edit } from '../edit';
import { noteEarlier } from '../encryption/earlier-messages';
import { keepForDevices } from '../encryption/kept-stanzas';
import { wasCleared } from '../history/clearing';
import { readPage } from '../history/history';
import { propagateSeen } from '../history/markers';
import { isAnswered, isBeforeMarking, noteAnswer } from '../history/unread';
import { enqueue, repeated } from '../sending/outbox';
import { addToThread } from '../threads/joining';
import { findReadableCopy, mergeCopy } from './duplicates';
import { replayId } from './echoes';
import { findTarget } from './find-by-id';
import { may, sourceOf } from './permission';
import { eraseQuotes, quoteId, replyToStore } from './quotes';
import { reapplyRetraction, retract } from './retractions';
import { deleteRow, insertRow, partsOf, updateDetails, updateRow } from './row-writes';
import { isFolded, readDetails, writeDetails, type MessageRow } from './rows';
import { indexUnder, newVersion, register, type Found } from './versions';

/** Stores a message, or merges it with its stored duplicate. True if it is new to the user. */
export function addMessage(edit: Edit, message: NewMessage): boolean {
  const flags = {
    heard: Number(!message.old),
    unread: Number(!message.old && message.direction === 'in' && !message.details?.retracted),
  };
  const found = findReadableCopy(edit, message);
  const copy = found && may(sourceOf(message), 'replace-erased', found.row) ? undefined : found;
  if (!copy && message.isOnlyCopy) return false;
  if (!copy && wasCleared(edit, message)) return false;
  if (!copy && message.details?.unreadable?.why === 'earlier') {
    noteEarlier(edit, message, (note) => insert(edit, note, { heard: 1, unread: 0 }));
    return false;
  }
  if (copy && message.status === 'pending') return repeated(edit, copy);
  let row = copy ? mergeCopy(edit, copy, message).row : insert(edit, message, flags);
  if (found && !copy) row = reapplyRetraction(edit, found.row, row);
  // A first sync may fetch a message as history a moment before it is delivered.
  const isNew = !message.old && !copy?.row.heard;
  if (copy && isNew) row = updateRow(edit, row, readDetails(row).retracted ? { heard: 1 } : flags);
  if (!copy || isNew) row = addToThread(edit, row);
  row = followTombstone(edit, row, message, copy);
  if (row.unread && isAnswered(edit, row) && !isBeforeMarking(edit, row) && !isFolded(row))
    row = updateRow(edit, row, { unread: 0 });
  if (isNew) edit.added(row);
  // A room does not say which device sent a message, but one sent from this device is never new.
  const isPlacedAnswer = message.place && !message.inRoom;
  if (message.fromOtherDevice && (isNew || isPlacedAnswer)) noteAnswer(edit, row);
  if (message.place) propagateSeen(edit, row);
  return isNew;
}

/** The server's archive may have put a tombstone in a message's place. */
function followTombstone(
  edit: Edit,
  row: MessageRow,
  message: NewMessage,
  copy?: Found,
): MessageRow {
  const { retracted } = message.details ?? {};
  if (!message.place || !retracted) return row;
  // The sender chooses every other id, so only a matching stanza id has the archive's authority.
  const isInItsPlace = copy?.version.stanza_id === message.ids.stanzaId;
  const source = {
    ...sourceOf(message),
    ...(isInItsPlace && { direction: row.direction, inRoom: undefined }),
    isModeration: isInItsPlace && !!message.inRoom && retracted.moderator !== undefined,
  };
  if (copy) return retract(edit, row, retracted, source);
  eraseQuotes(edit, row, source);
  return row;
}

export function dropUnreadable(edit: Edit, { id }: DecryptedChange): void {
  const row = edit.catalogue.row(id);
  if (row && readDetails(row).unreadable) deleteRow(edit, updateRow(edit, row, { unread: 0 }));
}

function insert(
  edit: Edit,
  message: NewMessage,
  flags: Pick<MessageRow, 'heard' | 'unread'>,
): MessageRow {
  const { catalogue } = edit;
  const { conversation, type, replyTo } = message;
  const picked = replyTo === undefined ? undefined : Number(replyTo);
  const reply = replyToStore(edit, message, picked);
  const replayed = message.inRoom && replayId(message.inRoom);
  const otherIds = replayed === undefined ? undefined : [replayed];
  const details = { ...message.details, ...threadFor(edit, message), reply, otherIds };
  const key = catalogue.nextKey();
  const earliest = message.place ? 0 : (catalogue.conversation(conversation)?.lastAt ?? 0);
  const version = newVersion(message, key, key, earliest);
  // Spreading `version` into a new object takes V8 as long as SQLite takes to insert the row.
  const row = insertRow(
    edit,
    Object.assign(version, {
      details: writeDetails(details),
      heard: flags.heard,
      unread: flags.unread,
      conversation,
      sender: message.from,
      direction: message.direction,
      type,
      edited: 0,
      seen: 0,
      reactions: null,
      mention: Number(mentionsUser(edit, message)),
      author: message.inRoom?.author ?? null,
      subject: message.subject ?? null,
      parts: partsOf(message),
      extra: message.extra ?? null,
    }),
  );
  register(edit, row, row);
  if (otherIds) indexUnder(edit, row, otherIds);
  if (reply?.quote !== undefined) catalogue.addId(row, quoteId(reply.target));
  if (message.keptFor) keepForDevices(edit, row, message.keptFor);
  if (row.status === 'pending') enqueue(edit, { row, version: { ...row, number: 0 } });
  return row;
}

function mentionsUser(edit: Edit, { conversation, direction, inRoom }: NewMessage): boolean {
  if (!inRoom || direction === 'out') return false;
  const { mentionsMe = false, repliesTo: target, repliesToSender: targetSender } = inRoom;
  if (mentionsMe || target === undefined) return mentionsMe;
  const lookup = { conversation, direction, inRoom, target, targetSender };
  return findTarget(edit, 'comment', lookup)?.row.direction === 'out';
}

function threadFor({ files, catalogue }: Edit, message: NewMessage): MessageDetails {
  const { conversation, inThreadOf } = message;
  if (inThreadOf === undefined) return {};
  const row =
    inThreadOf === 'latest'
      ? readPage(files, catalogue, conversation, { limit: 1, skipFolded: true })[0]
      : catalogue.row(inThreadOf);
  if (row?.conversation !== conversation || row.type === 'headline') return {};
  const { thread, parentThread, hasClearReferences, ...stored } = readDetails(row);
  if (thread === undefined) return {};
  if (inThreadOf === 'latest') {
    // A plain message never joins a thread that has a root, even if that root is not stored.
    const isLoose =
      !!stored.threadMark?.root || (!stored.inThreadOf && thread !== stored.reply?.target);
    if (!isLoose || !may(sourceOf(message), 'borrow', row)) return {};
  }
  const isNamedInClear = !!message.details?.encryption && hasClearReferences;
  return { thread, parentThread, ...(isNamedInClear && { hasClearReferences }) };
}

export function answerForm(edit: Edit, { id, answer }: FormAnswerChange): void {
  const row = edit.catalogue.row(id);
  if (!row) return;
  // Reported as updated even if the answer is unchanged, so that the panel is notified.
  edit.updated(updateDetails(edit, row, { formAnswer: answer }));
}
