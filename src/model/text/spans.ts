/**
 * The spans of one line. Code and links follow CommonMark. The markers for bold, italic and struck text open
 * only at the start of a word, as in XEP-0393, which leaves names, globs and sums alone. There are no escapes,
 * entities or HTML.
 */
import {
  parser,
  type DelimiterType,
  type Element,
  type InlineContext,
  type InlineParser,
  type MarkdownParser,
} from '@lezer/markdown';
import { addressAt, bareLink, hostToShow, linkSpans, safeHref } from './links';
import type { Range, Span, Style } from './nodes';

const STYLES: Record<string, Style[] | undefined> = {
  '*': ['strong'],
  '**': ['strong'],
  '***': ['strong', 'em'],
  _: ['em'],
  '~': ['s'],
  '~~': ['s'],
};
const DELIMITERS = new Map<string, DelimiterType>(
  Object.keys(STYLES).map((marker) => [marker, { resolve: 'Styled', mark: 'EmphasisMark' }]),
);

/** Matching a marker may scan its whole line, so only this many in a line can take effect. */
const MOST_MARKERS = 500;
const markersSeen = new WeakMap<InlineContext, number>();

const MARKER_LIMIT: InlineParser = {
  name: 'MarkerLimit',
  before: 'Escape',
  parse(cx, next, at) {
    if (!'*_~`[]!'.includes(String.fromCharCode(next))) return -1;
    const seen = (markersSeen.get(cx) ?? 0) + 1;
    markersSeen.set(cx, seen);
    return seen > MOST_MARKERS ? at + 1 : -1;
  },
};

/** An address is taken whole, so that no `_` or `*` in it counts as a marker. */
const ADDRESS: InlineParser = {
  name: 'Address',
  after: 'MarkerLimit',
  parse(cx, next, at) {
    const isLetter = (next | 32) >= 97 && (next | 32) <= 122;
    const found = isLetter ? addressAt(cx.text, at - cx.offset) : undefined;
    if (!found) return -1;
    const end = cx.offset + found.end;
    return found.href === undefined ? end : cx.addElement(cx.elt('Address', at, end));
  },
};

/** A single backtick inside a word or before a space opens no code. */
const STRAY_BACKTICK: InlineParser = {
  name: 'StrayBacktick',
  before: 'InlineCode',
  parse(cx, next, at) {
    if (next !== 96) return -1;
    const [before, after] = around(cx, at, at + 1);
    return !after.startsWith('`') && (/[a-z\d]$/i.test(before) || /^\s/.test(after)) ? at + 1 : -1;
  },
};

function around(cx: InlineContext, from: number, to: number): [before: string, after: string] {
  return [cx.slice(Math.max(cx.offset, from - 6), from), cx.slice(to, to + 2)];
}

function opens(marker: string, before: string, after: string): boolean {
  if (/^(\s|$)/.test(after)) return false;
  if (/(^|\s)[*_~]*$/.test(before)) return true;
  if (marker.length === 1 && !/^[\p{L}\p{N}`[]/u.test(after)) return false;
  // Chinese and Japanese have no space before a word.
  const isAfterWord = marker.length > 1 && /([^\0-~]|[a-z]:|\*\*\/)$/i.test(before);
  return isAfterWord || /(^|[\s—–])[([“‘«"'*_~]*$/.test(before);
}

function closes(marker: string, before: string, after: string): boolean {
  if (/(^|[\s([{])$/.test(before)) return false;
  if (marker === '_') return !/^[\p{L}\p{N}]/u.test(after);
  // As in `(*p)*2` and `f(**a,**b)`.
  return !(/[),/]$/.test(before) && /^[\w(.]\S/.test(`${after}x`) && !/^\.(\s|$)/.test(after));
}

/** `~/bin` is a path, and so are `*.test.*` and `**\/src/**`, unlike a path between two stars. */
function startsPath(cx: InlineContext, marker: string, end: number): boolean {
  if (marker === '_' || !/^(\/|\.\w)/.test(cx.slice(end, end + 2))) return false;
  const next = cx.text.indexOf('*', end - cx.offset);
  return marker.startsWith('~') || /^[/.]|^.\*+(\/|\.\w)/.test(cx.text.slice(next - 1, next + 4));
}

function markers(mostInRun: number): InlineParser {
  return {
    name: 'Emphasis',
    parse(cx, next, at) {
      if (!'*_~'.includes(String.fromCharCode(next))) return -1;
      let end = at + 1;
      while (cx.char(end) === next) end++;
      const marker = cx.slice(at, end);
      const type = marker.length <= mostInRun ? DELIMITERS.get(marker) : undefined;
      const sides = around(cx, at, end);
      return type
        ? cx.addDelimiter(
            type,
            at,
            end,
            opens(marker, ...sides) && !startsPath(cx, marker, end),
            closes(marker, ...sides),
          )
        : end;
    },
  };
}

const FOR_PROSE = parser.configure({
  remove: ['Escape', 'Entity', 'HTMLTag', 'HardBreak'],
  defineNodes: ['Styled', 'Address'],
  parseInline: [MARKER_LIMIT, ADDRESS, STRAY_BACKTICK, markers(3)],
});

/** Pasted code gets only what XEP-0393 would give it. */
const FOR_CODE: MarkdownParser = FOR_PROSE.configure({
  remove: ['Link', 'Image', 'LinkEnd'],
  parseInline: [markers(1)],
});

/** The library's types leave out the children that `elt` was given. */
type Parent = Element & { children: Parent[] };

const nameOf = ({ type }: Element): string => FOR_PROSE.nodeSet.types[type]?.name ?? '';

export function parseSpans(body: string, { start, end }: Range, isCode = false): Span[] {
  const elements = (isCode ? FOR_CODE : FOR_PROSE).parseInline(body.slice(start, end), start);
  return toSpans(body, elements as Parent[], start, end);
}

/** Whatever no element covers is text, so no character is lost. */
function toSpans(body: string, elements: Parent[], from: number, to: number): Span[] {
  const spans: Span[] = [];
  function add(span: Span): void {
    const last = spans.at(-1);
    if (last?.kind === 'text' && span.kind === 'text') last.end = span.end;
    else if (span.end > span.start) spans.push(span);
  }
  let done = from;
  for (const element of elements) {
    add({ kind: 'text', start: done, end: element.from });
    toSpan(body, element).forEach(add);
    done = element.to;
  }
  add({ kind: 'text', start: done, end: to });
  return spans;
}

function toSpan(body: string, element: Parent): Span[] {
  const { from: start, to: end, children } = element;
  const name = nameOf(element);
  if (name === 'Address')
    return [bareLink(body, start, end, body.slice(start, end).replace(/^www\./i, 'https://$&'))];
  if (name === 'Link' || name === 'Image') return toLink(body, element);
  if (name !== 'Styled' && name !== 'InlineCode') return linkSpans(body, start, end);

  const [opener, closer] = [children[0], children.at(-1)] as [Parent, Parent];
  const styles = STYLES[body.slice(start, opener.to)] ?? ['code'];
  const inner = toSpans(body, children.slice(1, -1), opener.to, closer.from);
  const marker = ({ from, to }: Element): Span => ({ kind: 'marker', start: from, end: to });
  return [
    { kind: 'styled', start, end, styles, children: [marker(opener), ...inner, marker(closer)] },
  ];
}

const RELATIVE = /^(#[\w-]+|[\w./-]*[./][\w./-]+(#[\w-]*)?)$/;

/**
 * Brackets without text, or without an address that is safe to open, stay as typed. So does a title. A README's
 * relative link leads nowhere from a chat, so its path is only shown.
 */
function toLink(body: string, { from: start, to: end, children }: Parent): Span[] {
  const [opener, closer] = children.filter((one) => nameOf(one) === 'LinkMark') as [Parent, Parent];
  const destination = children.find((one) => nameOf(one) === 'URL');
  const title = children.find((one) => nameOf(one) === 'LinkTitle');
  const shown = body.slice(opener.to, closer.from);
  const target = destination
    ? body.slice(destination.from, destination.to).replace(/^<|>$/g, '')
    : '';
  const href = safeHref(target);
  const isRelative = RELATIVE.test(target) && !/[\w\])]/.test(body[start - 1] ?? '');
  if (!destination || !(href ?? isRelative) || shown.trim() === '')
    return toSpans(body, children, start, end);

  const inside = children.filter(({ from, to }) => from >= opener.to && to <= closer.from);
  const words: Span[] = [
    { kind: 'marker', start, end: opener.to },
    ...toSpans(body, inside, opener.to, closer.from),
  ];
  if (href === undefined) {
    const path: Span = { kind: 'text', start: closer.to, end };
    const bracket: Span = { kind: 'marker', start: closer.from, end: closer.to };
    return [
      { kind: 'styled', start, end: closer.to, styles: [], children: [...words, bracket] },
      { ...path, kind: 'styled', styles: ['small'], children: [path] },
    ];
  }
  const after = title ? destination.to : end;
  const link: Span = {
    kind: 'link',
    start,
    end: after,
    href,
    host: hostToShow(href, shown),
    children: [...words, { kind: 'marker', start: closer.from, end: after }],
  };
  if (!title) return [link];
  return [
    link,
    { kind: 'text', start: after, end: title.to },
    { kind: 'marker', start: title.to, end },
  ];
}
