/** XEP-0071 XHTML-IM, version 1.5: read through an allow-list, and never sent. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { RichElement, RichNode } from '../../model/messages/rich-text';
import { XHTML_IM_NS, XHTML_NS, xhtmlBody } from '../../stanza/xhtml';
import type { Element, XmlNode } from '../../stanza/xml/element';
import { STAGES } from '../envelope';
import type { FeatureContext } from '../feature';

type Tag = RichElement['tag'];

/** The tags that each element becomes, outermost first. Of any other element only the content is kept. */
const TAGS = new Map<string, Tag[]>([
  ...(
    ['blockquote', 'br', 'code', 'em', 'li', 'ol', 'p', 'pre', 's', 'strong', 'u', 'ul'] as const
  ).map((tag): [string, Tag[]] => [tag, [tag]]),
  ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((name): [string, Tag[]] => [name, ['p', 'strong']]),
  ['b', ['strong']],
  ['i', ['em']],
  ['cite', ['em']],
  ['del', ['s']],
  ['tt', ['code']],
  ['div', ['p']],
]);

const NOT_TEXT = ['script', 'style', 'head', 'title'];

/** Colours and sizes are left out: they would not suit every theme, and could hide text. */
const STYLES: [RegExp, Tag][] = [
  [/font-weight\s*:\s*(?:bold|[6-9]00)/i, 'strong'],
  [/font-style\s*:\s*(?:italic|oblique)/i, 'em'],
  [/text-decoration\s*:[^;]*underline/i, 'u'],
  [/text-decoration\s*:[^;]*line-through/i, 's'],
  [/font-family\s*:[^;]*monospace/i, 'code'],
];

export function formatting({ envelopes, advertise }: FeatureContext): void {
  advertise(XHTML_IM_NS);
  envelopes.on(
    'message',
    ({ element, details }) => {
      const body = xhtmlBody(element);
      const rich = body && toRichText(body);
      if (rich) details.rich = rich;
    },
    STAGES.details,
  );
}

/** `undefined` if the body has no text, or too much markup to draw. */
export function toRichText(body: Element): RichNode[] | undefined {
  let elements = 0;

  function convert(node: XmlNode): RichNode[] {
    if (typeof node === 'string') return [node];
    if (++elements > LIMITS.richTextElements || node.getNS() !== XHTML_NS) return [];
    const name = node.name.toLowerCase();
    if (NOT_TEXT.includes(name)) return [];

    // A remote image would tell its host when the message is read, so it becomes a link.
    const href = safeUrl(
      name === 'img' ? node.attrs.src : name === 'a' ? node.attrs.href : undefined,
    );
    const content =
      name === 'img' ? [node.attrs.alt || t('Image')] : node.children.flatMap(convert);
    if (name === 'br') return [{ tag: 'br', children: [] }, ...content];

    const style = node.attrs.style?.slice(0, 500) ?? '';
    const styled = STYLES.flatMap(([pattern, tag]) => (pattern.test(style) ? tag : []));
    return [...(TAGS.get(name) ?? []), ...styled].reduceRight<RichNode[]>(
      (children, tag) => [{ tag, children }],
      href === undefined ? content : [{ tag: 'a', href, children: content }],
    );
  }

  const rich = body.children.flatMap(convert);
  return elements <= LIMITS.richTextElements && plainText(rich) !== '' ? rich : undefined;
}

function safeUrl(text: string | undefined): string | undefined {
  const url = text !== undefined && URL.canParse(text) ? new URL(text) : undefined;
  return url && ['http:', 'https:', 'mailto:'].includes(url.protocol) ? url.href : undefined;
}

export function plainText(nodes: RichNode[]): string {
  const read = (node: RichNode): string =>
    typeof node === 'string'
      ? node
      : node.children.map(read).join('') +
        (['br', 'p', 'li', 'pre'].includes(node.tag) ? '\n' : '');
  return nodes.map(read).join('').trim();
}
