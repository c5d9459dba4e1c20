/**
 * XEP-0393 Message Styling, version 1.1. Every part is a range of the text, so no character is lost and
 * the markers stay. Parsing takes linear time.
 */

/** From `start` up to `end`, in UTF-16 units. */
export interface Range {
  start: number;
  end: number;
}

export type Style = 'strong' | 'em' | 's' | 'code';

/** Plain text if it has no `style`. Otherwise its first and last characters are the markers. */
export interface Span extends Range {
  style?: Style;
  children?: Span[];
}

/** The text between `start` and `from` is the `>` markers of the enclosing quotations. */
export interface Line extends Range {
  from: number;
}

export type Block =
  | { kind: 'line'; line: Line; spans: Span[] }
  | { kind: 'quote'; blocks: Block[] }
  | { kind: 'code'; opening: Line; lines: Line[]; closing?: Line };

const STYLES: Record<string, Style | undefined> = { '*': 'strong', _: 'em', '~': 's', '`': 'code' };
const FENCE = '```';
/** Each level of quotation scans its lines again, so deeper levels are left as text. */
const DEEPEST_QUOTE = 8;

function isSpace(character: string | undefined): boolean {
  return character !== undefined && /\p{White_Space}/u.test(character);
}

export function parseStyling(text: string, start = 0): Block[] {
  const lines: Line[] = [];
  for (let at = start; at <= text.length;) {
    const found = text.indexOf('\n', at);
    const end = found < 0 ? text.length : found;
    lines.push({ start: at, from: at, end });
    at = end + 1;
  }
  return parseBlocks(text, lines, 0);
}

function parseBlocks(text: string, lines: Line[], depth: number): Block[] {
  const isQuoted = (line: Line | undefined): boolean =>
    depth < DEEPEST_QUOTE && !!line && text[line.from] === '>';
  const isClosing = ({ from, end }: Line): boolean =>
    end - from < 20 && text.slice(from, end).trimEnd() === FENCE;
  const blocks: Block[] = [];
  for (let at = 0; at < lines.length;) {
    const line = lines[at] as Line;
    const first = at++;
    if (text.startsWith(FENCE, line.from)) {
      while (at < lines.length && !isClosing(lines[at] as Line)) at++;
      blocks.push({
        kind: 'code',
        opening: line,
        lines: lines.slice(first + 1, at),
        closing: lines[at++],
      });
    } else if (isQuoted(line)) {
      while (isQuoted(lines[at])) at++;
      const inner = lines.slice(first, at).map((one) => {
        const hasGap = one.from + 1 < one.end && isSpace(text[one.from + 1]);
        return { ...one, from: one.from + (hasGap ? 2 : 1) };
      });
      blocks.push({ kind: 'quote', blocks: parseBlocks(text, inner, depth + 1) });
    } else {
      blocks.push({ kind: 'line', line, spans: parseSpans(text, line) });
    }
  }
  return blocks;
}

function parseSpans(text: string, line: Line): Span[] {
  /** For each marker, the first index that could close it. Openings come in order, so it only advances. */
  const closers = new Map<string, number>();
  function closerFor(marker: string, from: number): number {
    let at = Math.max(closers.get(marker) ?? 0, from);
    while (at < line.end && (text[at] !== marker || isSpace(text[at - 1]))) at++;
    closers.set(marker, at);
    return at;
  }

  function between(from: number, to: number): Span[] {
    const spans: Span[] = [];
    let done = from;
    for (let at = from; at < to; at++) {
      const marker = text[at] as string;
      const style = STYLES[marker];
      const opens =
        style &&
        (at === from || isSpace(text[at - 1])) &&
        text[at + 1] !== marker &&
        !isSpace(text[at + 1]);
      const closer = opens ? closerFor(marker, at + 2) : to;
      if (closer >= to) continue;
      if (at > done) spans.push({ start: done, end: at });
      const children =
        style === 'code' ? [{ start: at + 1, end: closer }] : between(at + 1, closer);
      spans.push({ start: at, end: closer + 1, style, children });
      done = (at = closer) + 1;
    }
    return done < to ? [...spans, { start: done, end: to }] : spans;
  }
  return between(line.from, line.end);
}
