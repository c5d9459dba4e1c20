import type { Change } from '../model/change';
import { systemCode } from '../model/problem';
import { addCall, addCallSignal } from './call-log';
import { writeProfile, writeRoster } from './contacts';
import { addCorrection } from './corrections';
import { writeDraft } from './drafts';
import { restoreSpan } from './earlier';
import type { Edit } from './edit';
import { addFileLinks, joinFileLinks } from './file-links';
import { replaceStandIn, showLostEdits } from './lost-edits';
import { addMarker } from './markers';
import { writeMemory } from './memory';
import { addMessage, answerForm, dropUnreadable } from './messages';
import { addReactions } from './reactions';
import { restoreMessage, restoreOrder } from './restoring';
import { addRetraction, eraseHidden } from './retractions';
import { writeSecrets } from './secrets';
import { cancel, markSealed, retry, setStatus } from './statuses';
import { markRead, skipUnread } from './unread';
import { takeWaiting } from './waiting';

type Writers = {
  [Kind in Change['kind']]: (edit: Edit, change: Extract<Change, { kind: Kind }>) => unknown;
};

const WRITERS: Writers = {
  message: addMessage,
  correction: addCorrection,
  'lost-edits': (edit, change) => showLostEdits(edit, change, (one) => writeAll(edit, one)),
  'stand-in': replaceStandIn,
  status: setStatus,
  reactions: addReactions,
  retraction: addRetraction,
  'erase-hidden': eraseHidden,
  marker: addMarker,
  call: addCall,
  'call-signal': addCallSignal,
  'file-links': addFileLinks,
  'join-file-links': joinFileLinks,
  sealed: markSealed,
  decrypted: dropUnreadable,
  restored: restoreMessage,
  'restored-order': restoreOrder,
  'restored-span': restoreSpan,
  retry,
  cancel,
  'form-answer': answerForm,
  read: markRead,
  skip: skipUnread,
  draft: writeDraft,
  roster: writeRoster,
  profile: writeProfile,
  memory: writeMemory,
  secrets: writeSecrets,
};

function write(edit: Edit, change: Change): boolean {
  return (WRITERS[change.kind] as (edit: Edit, change: Change) => unknown)(edit, change) === true;
}

/** Something that was received cannot be stored, and it is neither the disk's fault nor the memory's. */
export class BadChange extends Error {
  constructor(readonly change: Change) {
    super('A change cannot be applied.');
  }
}

function isItsOwnFault(change: Change, error: unknown): boolean {
  const wasReceived =
    'status' in change
      ? change.status !== 'pending'
      : 'target' in change || 'reference' in change || change.kind === 'lost-edits';
  const isRefused = /^SQLITE_(CONSTRAINT|TOOBIG|MISMATCH)/.test(systemCode(error) ?? '');
  return wasReceived && (isRefused || error instanceof TypeError || error instanceof SyntaxError);
}

function writeAll(edit: Edit, change: Change): boolean {
  const isNews = write(edit, change);
  for (let known; (known = edit.newIds.shift());) {
    for (const waiting of takeWaiting(edit.files, ...known)) write(edit, waiting);
  }
  return isNews;
}

/** Applies a change, then those that were waiting for it. True if it was news. */
export function apply(edit: Edit, change: Change): boolean {
  try {
    return writeAll(edit, change);
  } catch (error) {
    throw isItsOwnFault(change, error) ? new BadChange(change) : error;
  }
}
