/** A message as plain text for a comment, which stands beside the code and so need not repeat it. */
import { codeIn, type Code } from '../../model/code/snippet';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';

import { previewOf } from '../notifications/preview';

const LONGEST = 4000;

function suggestionText({ text }: Code): string {
  const lines = text
    .split('\n')
    .slice(2)
    .filter((line) => /^[+-]/.test(line));
  const indent = Math.min(
    ...lines.map((line) => line.slice(1).search(/\S/)).filter((at) => at >= 0),
  );
  return [
    t('Suggested change:'),
    ...lines.map((line) => `${line[0] === '-' ? '−' : '+'} ${line.slice(1 + indent)}`),
  ].join('\n');
}

/** The words of a message as they were typed, and what it suggests. The code that a thread starts with is left out. */
export function commentText(message: ChatMessage, isRoot = false): string {
  const { body, retracted, file, call } = message;
  if (retracted) return t('A deleted message');
  if (body === '' || (file ?? call)) return previewOf(message);
  const codes = codeIn(message).filter(({ source, base }) => (isRoot && !!source) || base?.excerpt);
  let done = 0;
  const parts = codes.flatMap((code) => {
    const before = body.slice(done, (code.caption ?? code.block.opening).start);
    done = code.permalink?.end ?? code.end ?? body.length;
    return [before, code.base ? suggestionText(code) : ''];
  });
  const text = [...parts, body.slice(done)]
    .map((part) => part.trim())
    .filter(Boolean)
    .join('\n\n');
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
