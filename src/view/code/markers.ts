/** What the editor shows of a file's discussions: a comment thread where there is talk, and else a CodeLens. */
import type { Lines } from '../../code/finding/follow';
import { codeIn, looksLikePatch, type PatchBase } from '../../model/code/snippet';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { PanelIdentity } from '../../model/panel/panel';
import type { Directory } from '../directory';
import { describePerson, labelOf, senderOf } from '../people/person';
import { oneLine } from '../plain-text';
import { originOfHit } from '../search/hits';
import { commentText } from './comment-text';
import type { Discussion } from './discussions';
import { keyOf } from './shared-code';

export type Target = PanelIdentity & { id: string };

export interface Mark {
  /** From 0. */
  line: number;
  title: string;
  tooltip: string;
  target: Target;
}

export interface CodeComment {
  author: string;
  /** Whose avatar it has. */
  from: string;
  /** Plain text. */
  text: string;
  sentAt: number;
  note?: string;
  patch?: { text: string; base?: PatchBase };
}

export interface CodeThread extends Lines {
  key: string;
  target: Target;
  title: string;
  isResolved: boolean;
  startsUnfolded: boolean;
  comments: CodeComment[];
}

/** Few chats are ever resolved, and a file must stay readable. */
const UNFOLDED = { most: 3, forMs: 7 * 24 * 3600_000 };

const targetOf = ({ directory, message }: Discussion): Target => ({
  account: directory.address,
  address: message.conversation,
  id: message.id,
});

/** Code that is shared inside a thread is part of that talk, and starts none of its own. */
function hasTalk({ message, code }: Discussion): boolean {
  if (message.inThreadOf !== undefined) return false;
  return message.replies !== undefined || commentText(message, code) !== '';
}

/** One mark per line and conversation. */
export function marksOf(discussions: Discussion[], locale: string): Mark[] {
  const marks = new Map<string, Mark>();
  for (const one of discussions) {
    const { directory, message, start, state, isUnsure } = one;
    const key = `${start} ${message.conversation}`;
    if (state === 'gone' || isUnsure || hasTalk(one) || marks.has(key)) continue;
    const name = labelOf(directory, message.conversation);
    marks.set(key, {
      line: start,
      title: directory.rooms.has(message.conversation)
        ? t('Discussed in {0}', name)
        : t('Discussed with {0}', name),
      tooltip: originOfHit(one, locale),
      target: targetOf(one),
    });
  }
  return [...marks.values()];
}

function noteOn(message: ChatMessage, isUnderLock: boolean): string | undefined {
  const { status, failure, encryption, edited, retracted } = message;
  const notes = [
    status === 'pending' && t('sending'),
    status === 'failed' && t('not sent: {0}', oneLine(failure ?? '')),
    encryption === 'omemo-untrusted' && t('from an untrusted device'),
    isUnderLock && !encryption && !retracted && t('not encrypted'),
    edited && t('edited'),
  ];
  return notes.filter(Boolean).join(', ') || undefined;
}

function toComment(
  directory: Directory,
  message: ChatMessage,
  text: string,
  isUnderLock: boolean,
): CodeComment {
  const isOwn = message.direction === 'out';
  const patch = message.retracted
    ? undefined
    : codeIn(message).find((code) => !code.source && looksLikePatch(code.text));
  return {
    author: isOwn ? t('You') : oneLine(senderOf(directory, message), 2200),
    from: isOwn ? directory.address : message.from,
    text,
    sentAt: message.sentAt,
    note: noteOn(message, isUnderLock),
    patch: patch && { text: patch.text, base: patch.base },
  };
}

function titleOf(
  { directory, message, state, isUnsure, answers }: Discussion,
  isEncrypted: boolean,
): string {
  const { conversation, replies } = message;
  const doubts = {
    same: '',
    changed: t('The code has changed since'),
    gone: t('The code is gone'),
  };
  const isCut = (replies?.count ?? 0) > answers.length;
  return [
    labelOf(directory, conversation),
    isEncrypted && t('Encrypted'),
    replies?.isResolved && t('Resolved'),
    isUnsure ? t('May be about other lines like these') : doubts[state],
    isCut && t('Older replies are in the chat'),
  ]
    .filter(Boolean)
    .join(' · ');
}

export function threadsOf(discussions: Discussion[], now = Date.now()): CodeThread[] {
  const lastAt = ({ message, answers }: Discussion): number => (answers.at(-1) ?? message).sentAt;
  const isResolved = ({ message }: Discussion): boolean => message.replies?.isResolved ?? false;
  const shown = discussions.filter(
    (one) => hasTalk(one) && !(one.state === 'gone' && isResolved(one)),
  );
  const unfolded = shown
    .filter((one) => !isResolved(one) && now - lastAt(one) < UNFOLDED.forMs)
    .sort((a, b) => lastAt(b) - lastAt(a))
    .slice(0, UNFOLDED.most);
  return shown.map((one) => {
    const { directory, message, code, answers, start, end } = one;
    const { isEncrypted } = describePerson(directory, message.conversation);
    const isUnderLock = isEncrypted || message.encryption !== undefined;
    const opening = commentText(message, code) || t('Shared this code.');
    return {
      key: keyOf(one),
      target: targetOf(one),
      start,
      end: Math.max(end, start + 1),
      title: titleOf(one, isEncrypted),
      isResolved: isResolved(one),
      startsUnfolded: unfolded.includes(one),
      comments: [
        toComment(directory, message, opening, isUnderLock),
        ...answers.map((answer) => toComment(directory, answer, commentText(answer), isUnderLock)),
      ],
    };
  });
}
