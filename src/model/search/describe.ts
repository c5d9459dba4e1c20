import { formatList, language, t } from '../l10n';
import type { Content, Search } from './search';
import type { Term } from './terms';

function describeTerm({ text, kind, isExcluded }: Term): string {
  if (isExcluded) return t('without “{0}”', text);
  if (kind === 'word') return t('the word “{0}”', text);
  return kind === 'phrase' ? t('the phrase “{0}”', text) : t('exactly “{0}”', text);
}

/** How a query was understood, such as: the word “fix” · without “typo” · from ben. */
export function describeSearch(search: Search): string {
  const { terms, from, in: within, has, mentionsMe, after, before } = search;
  const day = (time: number): string =>
    new Date(time).toLocaleDateString(language(), { dateStyle: 'medium' });
  const contents: Record<Content, string> = {
    code: t('with code'),
    link: t('with a link'),
    file: t('with a file'),
  };
  return [
    ...terms.map(describeTerm),
    from.length > 0 && t('from {0}', formatList(from)),
    within.length > 0 && t('in {0}', formatList(within)),
    after !== undefined && t('from {0} on', day(after)),
    before !== undefined && t('before {0}', day(before)),
    ...has.map((content) => contents[content]),
    mentionsMe && t('that mentions you'),
  ]
    .filter(Boolean)
    .join(' · ');
}
