import { systemCode } from '../model/problem';
import type { Change } from '../model/storage/change';
import { restoreMessage, restoreOrder } from './backup/restoring';
import type { Edit } from './edit';
import { restoreSpan } from './encryption/earlier-messages';
import { writeSecrets } from './encryption/secrets';
import { addSwitch } from './encryption/switches';
import { addFileLinks, joinFileLinks } from './files/file-links';
import { addMarker } from './history/markers';
import { markRead, markUnread, skipUnread } from './history/unread';
import { writeMemory } from './memory';
import { addCall, addCallSignal } from './messages/call-log';
import { addCorrection } from './messages/corrections';
import { replacePlaceholder, showLostEdits } from './messages/lost-edits';
import { addMessage, answerForm, dropUnreadable } from './messages/messages';
import { addReactions } from './messages/reactions';
import { addRetraction, eraseHidden } from './messages/retractions';
import { takeWaiting } from './messages/waiting';
import { writeProfile, writeRoster } from './people/contacts';
import { writeDraft } from './sending/drafts';
import { cancel, markEncrypted, retry, setStatus } from './sending/statuses';
import { follow } from './threads/joining';

type Writers = {
  [Kind in Change['kind']]: (edit: Edit, change: Extract<Change, { kind: Kind }>) => unknown;
};

const WRITERS: Writers = {
  message: addMessage,
  correction: addCorrection,
  'lost-edits': (edit, change) => showLostEdits(edit, change, (one) => writeAll(edit, one)),
  'stand-in': replacePlaceholder,
  status: setStatus,
  reactions: addReactions,
  retraction: addRetraction,
  'erase-hidden': eraseHidden,
  marker: addMarker,
  call: addCall,
  'call-signal': addCallSignal,
  'file-links': addFileLinks,
  'join-file-links': joinFileLinks,
  encrypted: markEncrypted,
  'encryption-switch': addSwitch,
  decrypted: dropUnreadable,
  restored: restoreMessage,
  'restored-order': restoreOrder,
  'restored-span': restoreSpan,
  retry,
  cancel,
  'form-answer': answerForm,
  read: markRead,
  follow,
  skip: skipUnread,
  unread: markUnread,
  draft: writeDraft,
  roster: writeRoster,
  profile: writeProfile,
  memory: writeMemory,
  secrets: writeSecrets,
};

function write(edit: Edit, change: Change): boolean {
  return (WRITERS[change.kind] as (edit: Edit, change: Change) => unknown)(edit, change) === true;
}

/** A received change cannot be stored because of its content, not because the disk or memory failed. */
export class BadChange extends Error {
  constructor(readonly change: Change) {
    super('A change cannot be applied.');
  }
}

function isCausedByChange(change: Change, error: unknown): boolean {
  const wasReceived =
    'status' in change
      ? change.status !== 'pending'
      : 'target' in change || 'reference' in change || change.kind === 'lost-edits';
  const isRefused = /^SQLITE_(CONSTRAINT|TOOBIG|MISMATCH)/.test(systemCode(error) ?? '');
  return wasReceived && (isRefused || error instanceof TypeError || error instanceof SyntaxError);
}

function writeAll(edit: Edit, change: Change): boolean {
  const isNew = write(edit, change);
  for (let known; (known = edit.newIds.shift());) {
    for (const waiting of takeWaiting(edit.files, ...known)) write(edit, waiting);
  }
  return isNew;
}

/** Applies a change, then the changes that were waiting for it. True if it added something new. */
export function apply(edit: Edit, change: Change): boolean {
  try {
    return writeAll(edit, change);
  } catch (error) {
    throw isCausedByChange(change, error) ? new BadChange(change) : error;
  }
}
