import { xml as createElement } from '@xmpp/client';

export const CLIENT_NS = 'jabber:client';

export type XmlNode = Element | string;

/**
 * An XML element of `@xmpp/client`. Names never carry a prefix: `parseXml` resolves prefixes into
 * `xmlns`. Every look-up here demands a namespace, so that none matches by name alone.
 */
export interface Element {
  name: string;
  attrs: Record<string, string | undefined>;
  children: XmlNode[];
  parent: Element | null;
  getNS(): string | undefined;
  is(name: string, namespace: string): boolean;
  getChild(name: string, namespace: string): Element | undefined;
  getChildren(name: string, namespace: string): Element[];
  getChildElements(): Element[];
  getText(): string;
  append(...nodes: XmlNode[]): void;
  remove(child: Element): void;
}

type Child = XmlNode | undefined | false | readonly Child[];

/** Builds an element. Attributes and children that are `undefined` are left out. */
export function xml(name: string, attrs: Element['attrs'] = {}, ...children: Child[]): Element {
  return createElement(name, { ...attrs }, children) as Element;
}

/** Like `xml(name)`, without the copying and checking that a parser does not need. */
export function emptyElement(name: string): Element {
  return new createElement.Element(name) as Element;
}

/** The package's `getNS` treats an empty namespace as unset, and would inherit the parent's. */
export function placeInNoNamespace(element: Element): void {
  element.getNS = () => '';
}

/** A deep copy that keeps its namespace without its parent. */
export function clone(element: Element): Element {
  const copy = (node: Element): Element => {
    const children = node.children.map((child) =>
      typeof child === 'string' ? child : copy(child),
    );
    const twin = xml(node.name, node.attrs, children);
    if (node.getNS() === '') placeInNoNamespace(twin);
    return twin;
  };
  const root = copy(element);
  const namespace = element.getNS();
  if (namespace !== undefined) root.attrs.xmlns = namespace;
  return root;
}

// Everything outside XML 1.0's Char production; with the `u` flag that includes lone surrogates.
const FORBIDDEN = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/** Drops the characters that XML cannot carry. A server ends the stream on any of them. */
export function withoutForbiddenCharacters(text: string): string {
  return text.replace(FORBIDDEN, '');
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escape(text: string, special: RegExp): string {
  return withoutForbiddenCharacters(text).replace(
    special,
    (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`,
  );
}

/**
 * Writes well-formed XML. The element's own `toString` lets forbidden characters through, and
 * writes white space that a parser would normalise.
 */
export function serialize(node: XmlNode): string {
  if (typeof node === 'string') return escape(node, /[&<>\r]/g);
  let tag = node.name;
  for (const [name, value] of Object.entries(node.attrs)) {
    if (value !== undefined) tag += ` ${name}="${escape(value, /[&<>"\t\n\r]/g)}"`;
  }
  if (node.children.length === 0) return `<${tag}/>`;
  return `<${tag}>${node.children.map(serialize).join('')}</${node.name}>`;
}
