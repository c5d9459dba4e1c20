/** The rows of the search box. */
import { language, t } from '../../model/l10n';
import { describeSearch } from '../../model/search/describe';
import { isEmpty, readSearch } from '../../model/search/search';
import type { Directory } from '../directory';
import { labelOf } from '../people/person';
import { oneLine } from '../plain-text';
import { excerptOf, gapsIn, originOfHit, searchAll, type Gap, type Hit } from './hits';

export interface Choice {
  label: string;
  description?: string;
  detail?: string;
  /** What Enter does, if anything: open a hit, list more, fetch a room's history, or add to the query. */
  hit?: Hit;
  isMore?: boolean;
  gap?: Gap;
  insert?: string;
}

export interface Listing {
  title: string;
  choices: Choice[];
}

const MOST_GAPS = 5;

function syntax(): Choice[] {
  const rows: [example: string, meaning: string, insert: string][] = [
    [t('"a phrase"'), t('These words, in this order'), '"'],
    [t('-word'), t('Without this word'), '-'],
    ['from:ben', t('From this person, or {0}', 'from:me'), 'from:'],
    ['in:team', t('In this conversation or room'), 'in:'],
    ['after:yesterday', t('From this day on'), 'after:'],
    ['before:2026-01-31', t('Before this day'), 'before:'],
    ['has:code', t('With a block of code'), 'has:code '],
    ['has:link', t('With a link'), 'has:link '],
    ['has:file', t('With a file'), 'has:file '],
    ['mentions:me', t('Mentions you, or replies to you, in a room'), 'mentions:me '],
  ];
  return rows.map(([label, description, insert]) => ({ label, description, insert }));
}

function gapChoice(gap: Gap): Choice {
  const name = labelOf(gap.directory, gap.address);
  const isIn = gap.directory.rooms.get(gap.address)?.state === 'joined';
  return {
    label: `$(cloud-download) ${t('Older messages of {0} were not searched', name)}`,
    detail: isIn
      ? t('They are still on the server. Enter fetches them.')
      : t('Join the room to fetch them.'),
    gap: isIn ? gap : undefined,
  };
}

/** With nothing to look for, lists the syntax. */
export async function listFor(
  directories: Directory[],
  text: string,
  options: { limit: number; searcher: string },
): Promise<Listing> {
  const search = readSearch(text);
  if (isEmpty(search)) return { title: t('Search Messages'), choices: syntax() };
  const [hits, gaps] = await Promise.all([
    searchAll(directories, text, options),
    gapsIn(directories, text),
  ]);
  const isSyncing = directories.some(({ sync }) => sync.phase === 'history');
  const missing: Choice[] = [
    ...gaps.slice(0, MOST_GAPS).map(gapChoice),
    ...(isSyncing ? [{ label: `$(sync) ${t('Your older history is still being fetched')}` }] : []),
  ];
  const understood = oneLine(describeSearch(search), 200);
  return {
    title:
      missing.length > 0
        ? t('Search (some history is missing): {0}', understood)
        : t('Search: {0}', understood),
    choices: [
      ...hits.map((hit) => ({
        hit,
        label: excerptOf(hit.message, text),
        detail: originOfHit(hit, language()),
      })),
      ...(hits.length === options.limit
        ? [{ label: `$(ellipsis) ${t('Show Older')}`, isMore: true }]
        : []),
      ...(hits.length === 0 ? [{ label: t('No messages found') }] : []),
      ...missing,
    ],
  };
}
