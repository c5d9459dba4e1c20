/** What the user is told about where shared code was found. */
import type { Snippet } from '../../code/finding/committed';
import type { Found } from '../../code/finding/find-snippet';
import { isDistinctive } from '../../code/finding/line-pairs';
import { nameOf, type Place } from '../../code/workspace';
import { t } from '../../model/l10n';
import { oneLine } from '../plain-text';

export interface PlaceChoice {
  found: Found;
  label: string;
  description: string;
  detail: string;
}

/** The nearest line above that is indented less, which tends to be the function's first. */
function enclosingLine({ text, start }: Found): string {
  const lines = text.split('\n');
  const indent = (lines[start] ?? '').search(/\S/);
  const above = lines.slice(0, start).filter(isDistinctive);
  return above.findLast((line) => line.search(/\S/) < indent) ?? above.at(-1) ?? '';
}

export function choicesAmong(places: Found[], pathOf: (file: Place) => string): PlaceChoice[] {
  const states = {
    same: t('The same code'),
    changed: t('Similar code'),
    gone: t('Where it used to be'),
  };
  return places.map((found) => ({
    found,
    label: `${oneLine(pathOf(found.file))}:${found.start + 1}`,
    description: states[found.state],
    detail: oneLine(enclosingLine(found)),
  }));
}

/** Nothing if the code is as it was shared, in the file that it was shared from. */
export function describeFound(
  { source: { path } }: Snippet,
  { file, state }: Found,
): string | undefined {
  const isMoved = !file.normalize().endsWith(`/${path.normalize()}`);
  const news = [
    isMoved &&
      t('This was shared from {0}, and is in {1} here.', oneLine(path), oneLine(nameOf(file))),
    state !== 'same' && t('This code differs from what was shared.'),
  ];
  return news.filter(Boolean).join(' ') || undefined;
}

export function describeMissing({ source: { path, repository } }: Snippet): string {
  return repository
    ? t('{0} of {1} is not in this workspace.', oneLine(path), oneLine(repository, 60))
    : t('{0} is not in this workspace.', oneLine(path));
}

/** `found` is where the code used to be, if the file is there. */
export function describeLost(snippet: Snippet, found: Found | undefined): string {
  const why = found
    ? t('The shared code is not in your {0}.', oneLine(nameOf(found.file)))
    : describeMissing(snippet);
  return `${why} ${t('This is the code as it was sent.')}`;
}
