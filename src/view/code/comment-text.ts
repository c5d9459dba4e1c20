/** A message as plain text for a comment, which stands beside the code and so need not repeat it. */
import { codeIn, type Code } from '../../model/code/snippet';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { Range } from '../../model/text/nodes';
import { previewOf } from '../notifications/preview';

const LONGEST = 4000;

/** From the caption, if there is one, to the end of the closing fence or the link below it. */
function extentOf(body: string, { block, caption, permalink }: Code): Range {
  const last = block.lines.at(-1)?.end ?? block.opening.end;
  const closing = /^[\s>]*`*/.exec(body.slice(last))?.[0].length ?? 0;
  return { start: (caption ?? block.opening).start, end: permalink?.end ?? last + closing };
}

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

/** The words of a message as they were typed, and what it suggests. `anchor` is the block that the comment stands at. */
export function commentText(message: ChatMessage, anchor?: Code): string {
  const { body, retracted, file, call } = message;
  if (retracted) return t('A deleted message');
  if (body === '' || (file ?? call)) return previewOf(message);
  const codes = codeIn(message).filter(
    ({ index, base }) => index === anchor?.index || base?.excerpt,
  );
  let done = 0;
  const parts = codes.flatMap((code) => {
    const { start, end } = extentOf(body, code);
    const before = body.slice(done, start);
    done = end;
    return [before, code.base ? suggestionText(code) : ''];
  });
  const text = [...parts, body.slice(done)]
    .map((part) => part.trim())
    .filter(Boolean)
    .join('\n\n');
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
