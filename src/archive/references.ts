/** Reactions and retractions, and finding the message that one is about. */
import type { ReactionsChange, Reference, RetractionChange } from '../model/change';
import type { Retraction } from '../model/chat';
import type { Edit } from './edit';
import { withReactions } from './reaction-sets';
import { updateRow } from './row-writes';
import { fileOf, readDetails, writeDetails, type MessageRow } from './rows';
import { findVersion, isAfter, type Reader } from './versions';
import { wait } from './waiting';

/** A reference to a correction means its original. */
export function findReferent(
  reader: Reader,
  { conversation, target, place }: Pick<Reference, 'conversation' | 'target' | 'place'>,
  byStanzaId: boolean,
  accepts: (row: MessageRow) => boolean = () => true,
): MessageRow | undefined {
  return findVersion(reader, conversation, target, (version, row) => {
    if (byStanzaId) return version.stanza_id === target && accepts(row);
    return (
      [version.origin_id, version.wire_id].includes(target) &&
      !isAfter(version, place) &&
      accepts(row)
    );
  })?.row;
}

export function quotedBy(reader: Reader, row: MessageRow): MessageRow | undefined {
  const { reply } = readDetails(row);
  const reference = reply && { conversation: row.conversation, target: reply.target };
  return (
    reference &&
    findReferent(reader, reference, row.type === 'groupchat', ({ key }) => key !== row.key)
  );
}

export function addReactions(edit: Edit, change: ReactionsChange): void {
  const row = findReferent(edit, change, change.inRoom !== undefined);
  if (!row) wait(edit.files, change);
  else if (!readDetails(row).retracted)
    updateRow(edit, row, { reactions: withReactions(row.reactions, change) });
}

export function addRetraction(edit: Edit, change: RetractionChange): void {
  const { direction, inRoom, retracted } = change;
  // A nickname may change hands unseen, which is too little to delete for.
  const isAuthor = ({ author }: MessageRow): boolean =>
    !inRoom || direction === 'out' || (author === inRoom.author && !author.startsWith('stay '));
  const isAsSafe = (row: MessageRow): boolean =>
    change.encryption === 'omemo' ||
    (readDetails(row).encryption ?? change.encryption) === change.encryption;
  const mayRetract = (row: MessageRow): boolean =>
    retracted.moderator !== undefined ||
    (row.direction === direction && isAuthor(row) && isAsSafe(row));
  const row = findReferent(edit, change, inRoom !== undefined, mayRetract);
  if (row) erase(edit, row, retracted);
  else wait(edit.files, change);
}

/** Its ids and its place stay, so that a copy does not bring it back. The file is scrubbed when it is next saved. */
export function erase(edit: Edit, row: MessageRow, retracted: Retraction): MessageRow {
  const before = readDetails(row).retracted;
  if (before && (before.moderator !== undefined || retracted.moderator === undefined)) return row;
  const file = fileOf(row.key);
  edit.files.write(file, "UPDATE versions SET body = '', details = NULL WHERE key = ?", [row.key]);
  edit.files.write(file, 'UPDATE saved SET scrub = 1');
  const details = writeDetails({ retracted });
  return updateRow(edit, row, {
    body: '',
    subject: null,
    extra: null,
    reactions: null,
    unread: 0,
    mention: 0,
    details,
  });
}
