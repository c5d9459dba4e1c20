/** Formatted text that can hold only the tags listed here, so it is safe to render. */
export type RichNode = string | RichElement;

export const RICH_TAGS = [
  'a',
  'blockquote',
  'br',
  'code',
  'em',
  'li',
  'ol',
  'p',
  'pre',
  's',
  'strong',
  'u',
  'ul',
] as const;

export interface RichElement {
  tag: (typeof RICH_TAGS)[number];
  /** For `a`: an http, https or mailto URL. */
  href?: string;
  children: RichNode[];
}
