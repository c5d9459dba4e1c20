/** XEP-0115 Entity Capabilities, version 1.6, section 5. */
import { createHash } from 'node:crypto';
import { findField } from '../../model/forms/form';
import type { Info } from './info';

/** Identifies the program. It is not a URL to fetch. */
export const CAPS_NODE = 'urn:natter:client';

function byOctets(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** Sorts lists of text by their first member, then their second, and so on. */
function sorted(lists: string[][]): string[][] {
  return lists.toSorted((a, b) => byOctets(a.join('\0'), b.join('\0')));
}

/** `undefined` for a result that the XEP calls ill-formed, since two such results could share a hash. */
export function capsHash({ identities, features, forms }: Info): string | undefined {
  const names = sorted(
    identities.map(({ category, type, lang = '', name = '' }) => [category, type, lang, name]),
  ).map((parts) => parts.join('/'));

  const extensions: string[][] = [];
  for (const form of forms) {
    const formType = findField(form, 'FORM_TYPE');
    if (formType?.type !== 'hidden') continue;
    if (new Set(formType.values).size !== 1) return undefined;
    const fields = form.fields
      .filter((field) => field !== formType)
      .map(({ name = '', values }) => [name, ...values.toSorted(byOctets)]);
    extensions.push([formType.values[0] ?? '', ...sorted(fields).flat()]);
  }

  const repeats = (list: unknown[]): boolean => new Set(list).size < list.length;
  if (repeats(names) || repeats(features) || repeats(extensions.map(([type]) => type)))
    return undefined;
  const parts = [...names, ...features.toSorted(byOctets), ...sorted(extensions).flat()];
  // Inside a part, the separator would let one result pass for another.
  const text = parts.map((part) => `${part.replaceAll('<', '&lt;')}<`).join('');
  return createHash('sha1').update(text).digest('base64');
}
