/** What a query asks of a message's content: SQL narrows the rows down, and a check decides the rest. */
import { codeIn } from '../../model/code/snippet';
import { filesIn, textWithoutLinks } from '../../model/files/files';
import type { ChatMessage } from '../../model/messages/chat';
import type { RichNode } from '../../model/messages/rich-text';
import { fold } from '../../model/search/fold';
import type { Content, Search } from '../../model/search/search';
import { patternOf } from '../../model/search/terms';
import { linkSpans } from '../../model/text/links';
import { searchedTextOf } from '../messages/row-writes';
import type { Value } from '../storage/journal';
import { pairsNeededBy } from './pairs';
import { toQuery } from './words';

type Wanted = Pick<Search, 'terms' | 'has' | 'mentionsMe'>;
export type Check = (message: ChatMessage) => boolean;

const hasRichLink = (node: RichNode): boolean =>
  typeof node !== 'string' && (node.tag === 'a' || node.children.some(hasRichLink));

const CONTENTS: Record<Content, { condition: string; check: Check }> = {
  code: { condition: "instr(m.body, '```')", check: (message) => codeIn(message).length > 0 },
  file: {
    condition: `instr(details, '"file')`,
    check: (message) => filesIn(message).length > 0,
  },
  link: {
    condition: `(instr(m.body, ':') OR m.body LIKE '%www.%' OR instr(details, '"href"'))`,
    check: (message) =>
      linkSpans(textWithoutLinks(message)).some(({ kind }) => kind === 'link') ||
      (message.rich ?? []).some(hasRichLink),
  },
};

/** Runs of digits and punctuation, which a message must have as they were typed. */
const SYMBOLS = /[!-&(-@[-`{-~]+|[^\0-~\p{L}\p{N}\p{M}\s’]/gu;
const MOST_SYMBOLS = 3;

export function cheapConditions({ terms, has, mentionsMe }: Wanted): {
  tables: string;
  conditions: string[];
  values: Value[];
} {
  const conditions = ["(m.body != '' OR m.subject NOT NULL OR m.parts NOT NULL)"];
  const values: Value[] = [];
  const wanted = terms.filter(({ isExcluded }) => !isExcluded);
  const queries = wanted.flatMap((term) => toQuery(term) ?? (term.kind === 'word' ? '""' : []));
  if (queries.length > 0) {
    conditions.push('search MATCH ?');
    values.push(queries.map((query) => `(${query})`).join(' '));
  }
  // The index of phrases finds `…` for `...`, and the result must not depend on which segments have one.
  const hasPairs = pairsNeededBy(terms).length > 0;
  for (const term of wanted) {
    const runs =
      term.kind === 'word' || (term.kind === 'phrase' && hasPairs)
        ? []
        : (term.text.match(SYMBOLS) ?? []);
    for (const run of runs.slice(0, MOST_SYMBOLS)) {
      conditions.push('(instr(m.body, ?) OR instr(m.subject, ?) OR instr(m.parts, ?))');
      values.push(run, run, run);
    }
  }
  if (mentionsMe) conditions.push('mention');
  conditions.push(...[...new Set(has)].map((content) => CONTENTS[content].condition));
  const tables =
    queries.length > 0 ? 'search CROSS JOIN messages AS m ON key = docid' : 'messages AS m';
  return { tables, conditions, values };
}

/** `undefined` if the conditions are exact. */
export function checkFor({ terms, has }: Wanted): Check | undefined {
  const exact = terms
    .filter(({ kind, isExcluded }) => kind !== 'word' || isExcluded)
    .map((term) => ({ pattern: patternOf(term), isWanted: !term.isExcluded }));
  if (exact.length + has.length === 0) return undefined;
  return (message) => {
    const text = exact.length > 0 ? fold(searchedTextOf({ ...message, details: message })) : '';
    return (
      exact.every(({ pattern, isWanted }) => pattern.test(text) === isWanted) &&
      has.every((content) => CONTENTS[content].check(message))
    );
  };
}
