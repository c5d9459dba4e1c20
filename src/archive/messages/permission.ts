/** The one place that decides what a change may do to a stored message. Every writer asks here. */
import type { Direction, Protection } from '../../model/messages/chat';
import type { Correction, InRoom, RetractionChange } from '../../model/storage/change';
import { isErased, readDetails, type MessageRow } from './rows';

/** Who sent a change, and how it was protected. */
export interface Source extends Protection {
  direction: Direction;
  inRoom?: InRoom;
  /** The room itself says that a moderator has removed the message. */
  isModeration?: boolean;
}

export type Act =
  /** Count as a duplicate of the stored message. */
  | 'repeat'
  /** Replace, with an encrypted message, one that was erased before any encrypted copy arrived. */
  | 'replace-erased'
  /** Replace the user's text with the text that a room echoed. */
  | 'reword'
  | 'correct'
  /** Hide the text, but keep it. */
  | 'hide'
  | 'erase'
  /** Flag a retraction that has the sender's nickname, but no proof that the sender made it. */
  | 'doubt'
  /** Show the stored message's text as a quote, or continue its thread. */
  | 'borrow'
  /** Erase the stored message's quote of a message that is being erased. */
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

/** Whether the change came from a trusted device, with its target's id inside the encryption. */
export function provesTarget({ encryption, hasClearReferences }: Protection): boolean {
  return encryption === 'omemo' && !hasClearReferences;
}

/** Blind trust may admit a server's fake device, which must not change a verified device's message. */
function keepsTrust(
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
    theirs >= ours && (ours === 0 || !source.hasClearReferences) && keepsTrust(source, stored);
  // A nickname can pass to someone else unnoticed, so it is not proof enough for a deletion.
  const mayRetract = (): boolean =>
    source.isModeration === true || (theirs >= ours && isAuthor(source, row, false));
  switch (act) {
    case 'repeat':
      return theirs === 0 || ours > 0 || (stored.retracted ?? stored.unreadable) !== undefined;
    case 'replace-erased':
      return theirs > 0 && isErased(stored) && !stored.wasEncrypted;
    case 'reword':
      return ours === 0 && theirs === 0;
    case 'correct':
      if (stored.unreadable || stored.call || !isAuthor(source, row, true)) return false;
      // An edit keeps the rest of the message, which must not come to look encrypted if it was not.
      return isErased(stored) || (theirs === ours && keepsTrust(source, stored));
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
        !(isStableAuthor(row.author) && isStableAuthor(source.inRoom.author))
      );
    case 'borrow':
      return ours >= theirs;
    case 'unquote':
      return isProven;
  }
}

/** Whether `author` identifies a person, rather than a single visit to a room (a "stay"). */
function isStableAuthor(author: string | null | undefined): boolean {
  return /^(id|address) /.test(author ?? '');
}

/** Whether a retraction may erase the same sender's edit that is still waiting for its message. */
export function mayEraseWaiting(retraction: RetractionChange, edit: Correction): boolean {
  const { inRoom, direction, encryptedBy } = retraction;
  const isKnown = !inRoom || direction === 'out' || isStableAuthor(inRoom.author);
  if (!edit.details?.encryption) return isKnown;
  const isSameKey = encryptedBy?.address === edit.details.encryptedBy?.address;
  return isKnown && isSameKey && provesTarget(retraction) && keepsTrust(retraction, edit.details);
}

/** An encryption key proves more than what a room says, so keys decide when both sides have one. */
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
