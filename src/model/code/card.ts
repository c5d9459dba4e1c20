/** What the composer's card shows of a shared text. */
import type { CodeSource } from '../messages/chat';
import { codeIn, looksLikePatch, type PatchBase } from './snippet';

const EXCERPT_LINES = 4;

export interface Card {
  source?: CodeSource;
  base?: PatchBase;
  /** The words above the code and its caption, such as a problem's message or a command's exit code. */
  heading: string;
  code: string;
  language: string;
  isPatch: boolean;
  /** The files that a patch changes. A suggestion has its file in `base` instead. */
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
  const { text: code, language, source, base, block, caption, permalink } = found;
  const isPatch = looksLikePatch(code);
  const above = text.slice(0, (caption ?? block.opening).start).trim();
  return {
    source,
    base,
    heading: caption ? above : above.replace(/:$/, ''),
    code,
    language,
    isPatch,
    files: base && !base.excerpt ? filesIn(code) : [],
    excerpt: excerptOf(code, isPatch, language),
    linkedCommit: permalink && source?.commit,
  };
}
