/** The one place that decides what a change may do to a stored message. Every writer asks here. */
import type { Direction, Protection } from '../../model/messages/chat';
import type { Correction, InRoom, RetractionChange } from '../../model/storage/change';
import { isErased, readDetails, type MessageRow } from './rows';

/** Who a change is from, and how it came. */
export interface Source extends Protection {
  direction: Direction;
  inRoom?: InRoom;
  /** It is the room's own word that a moderator has removed the message. */
  isModeration?: boolean;
}

export type Act =
  /** Is taken for the same message, come again. */
  | 'repeat'
  /** Takes the place of a message that was erased before anything of it came encrypted. */
  | 'displace'
  /** Puts the words that a room passed on in the place of the user's. */
  | 'reword'
  | 'correct'
  /** Takes the text out of view, and keeps it. */
  | 'hide'
  | 'erase'
  /** Asks under the sender's nickname to delete it, where nothing shows whether it is the sender. */
  | 'doubt'
  /** Shows the stored message's words as its own quote, or goes on in its thread. */
  | 'borrow'
  /** Erases the stored message's quote of a message that is being erased. */
  | 'unquote';

/** The user, at this device. */
export const THE_USER: Source = { direction: 'out', encryption: 'omemo', isModeration: true };

export function sourceOf(
  change: Omit<Source, keyof Protection> & { details?: Protection },
): Source {
  const {
    direction,
    inRoom,
    details: { encryption, encryptedBy, hasClearReferences } = {},
  } = change;
  return { direction, inRoom, encryption, encryptedBy, hasClearReferences };
}

export function strengthOf({ encryption }: Protection): number {
  return encryption === 'omemo' ? 2 : Number(encryption !== undefined);
}

/** It came from a trusted device, and so did its word on which message it means. */
export function provesTarget({ encryption, hasClearReferences }: Protection): boolean {
  return encryption === 'omemo' && !hasClearReferences;
}

/** Blind trust may have let in a server's own device, which must not write under another's tick. */
function keepsTick(
  { encryptedBy: actor }: Protection,
  { encryptedBy: writer }: Protection,
): boolean {
  return (
    !writer?.isVerified || !actor || !!actor.isVerified || actor.keyDigest === writer.keyDigest
  );
}

export function may(source: Source, act: Act, row: MessageRow): boolean {
  const stored = readDetails(row);
  const [ours, theirs] = [strengthOf(stored), strengthOf(source)];
  const isProven =
    theirs >= ours && (ours === 0 || !source.hasClearReferences) && keepsTick(source, stored);
  // A nickname may change hands unseen, which is too little to delete for.
  const mayRetract = (): boolean =>
    source.isModeration === true || (theirs >= ours && isAuthor(source, row, false));
  switch (act) {
    case 'repeat':
      return theirs === 0 || ours > 0 || (stored.retracted ?? stored.unreadable) !== undefined;
    case 'displace':
      return theirs > 0 && isErased(stored) && !stored.wasEncrypted;
    case 'reword':
      return ours === 0 && theirs === 0;
    case 'correct':
      if (stored.unreadable || stored.call || !isAuthor(source, row, true)) return false;
      // An edit leaves the rest of the message as it is, which must not come to stand under its lock.
      return isErased(stored) || (theirs === ours && keepsTick(source, stored));
    case 'hide':
      return mayRetract();
    case 'erase':
      return mayRetract() && isProven;
    case 'doubt':
      return (
        theirs >= ours &&
        !stored.retracted &&
        row.sender === source.inRoom?.occupant &&
        !(stored.encryptedBy && source.encryptedBy) &&
        !(isLasting(row.author) && isLasting(source.inRoom.author))
      );
    case 'borrow':
      return ours >= theirs;
    case 'unquote':
      return isProven;
  }
}

/** It names a person, and not only one stay in a room. */
function isLasting(author: string | null | undefined): boolean {
  return /^(id|address) /.test(author ?? '');
}

/** For an edit that waits for its message, and a retraction of that message from the same sender. */
export function mayEraseWaiting(retraction: RetractionChange, edit: Correction): boolean {
  const { inRoom, direction, encryptedBy } = retraction;
  const isKnown = !inRoom || direction === 'out' || isLasting(inRoom.author);
  if (!edit.details?.encryption) return isKnown;
  const isSameKey = encryptedBy?.address === edit.details.encryptedBy?.address;
  return isKnown && isSameKey && provesTarget(retraction) && keepsTick(retraction, edit.details);
}

/** A key proves more than a room's word, so it decides where both have one. */
export function isAuthor(source: Source, row: MessageRow, isStayEnough: boolean): boolean {
  const { direction, inRoom, encryption, encryptedBy } = source;
  if (row.direction !== direction) return false;
  const writer = readDetails(row).encryptedBy;
  if (writer && encryptedBy) {
    return encryption === 'omemo'
      ? writer.address === encryptedBy.address
      : writer.keyDigest === encryptedBy.keyDigest;
  }
  if (!inRoom || direction === 'out') return true;
  return row.author === inRoom.author && (isStayEnough || !row.author.startsWith('stay '));
}
