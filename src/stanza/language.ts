/** Choosing among translations of one text, RFC 6120 §8.1.5. */
import type { Element } from './xml/element';

/** Whether the element is in the language of the element around it. */
export function isInDefaultLanguage(element: Element): boolean {
  const language = element.attrs['xml:lang']?.toLowerCase();
  return !language || language === inheritedLanguage(element.parent)?.toLowerCase();
}

/** The translation in the default language, or else the first. */
export function inDefaultLanguage(translations: readonly Element[]): Element | undefined {
  return translations.find(isInDefaultLanguage) ?? translations[0];
}

function inheritedLanguage(element: Element | null): string | undefined {
  return element ? (element.attrs['xml:lang'] ?? inheritedLanguage(element.parent)) : undefined;
}
