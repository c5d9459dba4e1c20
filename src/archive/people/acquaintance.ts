import { splitOccupant } from '../../model/rooms/room';
import type { Reader } from '../edit';
import { ACCOUNT, segmentFile } from '../storage/schema';

const SIGNS = `SELECT direction, details ->> '$.invitation.inviter' AS inviter FROM messages
  WHERE conversation = ? AND (direction = 'out' OR inviter NOT NULL) ORDER BY at DESC LIMIT 20`;

/** Whether the user has written in the conversation, or it is a room's that passed on a contact's invitation. */
export function isAcquainted({ files, catalogue }: Reader, conversation: string): boolean {
  const isContact = (address: string | null): boolean =>
    !!files
      .get(ACCOUNT)
      .number('SELECT 1 FROM contacts WHERE address = ?', [splitOccupant(address ?? '')[0]]);
  return catalogue
    .ranges(conversation)
    .reverse()
    .some(({ segment }) =>
      files
        .get(segmentFile(segment))
        .all<{ direction: string; inviter: string | null }>(SIGNS, [conversation])
        .some(({ direction, inviter }) => direction === 'out' || isContact(inviter)),
    );
}
