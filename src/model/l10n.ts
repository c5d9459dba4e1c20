/**
 * Translation for code that cannot import `vscode`. Each bundle has its own copy of this module, which
 * returns English until `setTranslation` is called. So call `t` only inside functions.
 */
import { config, t as translate } from '@vscode/l10n';

/** Plain data, so that it can be sent to another bundle, a thread or a panel. */
export interface Translation {
  language: string;
  /** Keyed by the English message. Absent if Natter has no translation into that language. */
  bundle?: Record<string, string>;
}

let current: Translation = { language: 'en' };
let collator: Intl.Collator | undefined;
let lists: Intl.ListFormat | undefined;

/** `message` is a literal, with `{0}` and so on where the arguments go. */
export const t: (message: string, ...args: (string | number)[]) => string = translate;

export function setTranslation({ language, bundle }: Translation): void {
  current = { language: wellFormed(language), bundle };
  collator = lists = undefined;
  config({ contents: bundle ?? {} });
}

export function translation(): Translation {
  return current;
}

/** A language tag that `Intl` accepts. */
export function language(): string {
  return current.language;
}

function wellFormed(tag: string): string {
  try {
    return Intl.getCanonicalLocales(tag)[0] ?? 'en';
  } catch {
    return 'en';
  }
}

export function compareNames(a: string, b: string): number {
  collator ??= new Intl.Collator(language(), { numeric: true, sensitivity: 'base' });
  return collator.compare(a, b);
}

/** In English, "a, b, c". */
export function formatList(items: readonly string[]): string {
  lists ??= new Intl.ListFormat(language(), { style: 'narrow' });
  return lists.format(items);
}

/** In English, "a, b, and c", for the subject of a sentence. */
export function formatNames(names: readonly string[]): string {
  return new Intl.ListFormat(language()).format(names);
}
