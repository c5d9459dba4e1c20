/** What the composer's card shows of a shared text. */
import type { CodeSource } from '../messages/chat';
import { codeIn, looksLikePatch } from './snippet';

const EXCERPT_LINES = 4;

export interface Card {
  /** Where the code is from. A patch has its heading instead. */
  source?: CodeSource;
  /** The words above the code, such as a problem's message. */
  heading: string;
  code: string;
  language: string;
  isPatch: boolean;
  /** The files that a patch changes, unless its heading names them. */
  files: string[];
  /** The lines that show while the card is folded. */
  excerpt: string;
  /** The commit that the card's link leads to. */
  linkedCommit?: string;
}

/** A patch's is where it first changes something, and a command's has the end of its output. */
function excerptOf(code: string, isPatch: boolean, language: string): string {
  const lines = code.split('\n');
  if (lines.length <= EXCERPT_LINES) return code;
  if (language === 'console') return [lines[0], ...lines.slice(1 - EXCERPT_LINES)].join('\n');
  const hunk = isPatch ? lines.findIndex((line) => line.startsWith('@@ ')) : -1;
  const first = hunk < 0 ? 0 : lines.findIndex((line, at) => at > hunk && /^[-+]/.test(line));
  return lines.slice(Math.max(first, 0)).slice(0, EXCERPT_LINES).join('\n');
}

function filesIn(patch: string): string[] {
  const names = patch.matchAll(/^(?:(?:--- "?a|\+\+\+ "?b)\/|rename (?:from|to) "?)(.+?)"?\t?$/gm);
  return [...new Set(Array.from(names, ([, path = '']) => path))];
}

export function readCard(text: string): Card {
  const found = codeIn({ body: text }).at(-1);
  if (!found)
    return { heading: text, code: '', language: '', isPatch: false, files: [], excerpt: '' };
  const { text: code, language, block, caption, permalink } = found;
  const isPatch = looksLikePatch(code);
  // Lines that were selected in a patch file have a plain caption.
  const source = caption && text[caption.start] === '`' ? found.source : undefined;
  const above = text.slice(0, source ? caption?.start : block.opening.start).trim();
  return {
    source,
    heading: source ? above : above.replace(/:$/, '').replaceAll('`', ''),
    code,
    language,
    isPatch,
    files: isPatch && !source ? filesIn(code).filter((path) => !above.includes(`\`${path}:`)) : [],
    excerpt: excerptOf(code, isPatch, language),
    linkedCommit: permalink && found.source?.commit,
  };
}
