import { SaxesParser, type SaxesAttributeNS, type SaxesTagNS } from 'saxes';
import { formatBytes, LIMITS } from '../../model/limits';
import { CLIENT_NS, emptyElement, placeInNoNamespace, type Element } from './element';

/** XML that is not well formed, or that XMPP forbids. */
export class XmlError extends Error {
  override readonly name = 'XmlError';
}

/** XML that exceeds a limit. `reason` quotes none of the XML. */
export class XmlLimitError extends XmlError {
  constructor(readonly reason: string) {
    super(`The XML is ${reason}.`);
  }
}

/** Prefix to namespace; the empty prefix is the default namespace. */
export type Namespaces = Readonly<Record<string, string>>;

/**
 * Parses one element, given the namespaces that are in scope around it. It replaces the parser of
 * `@xmpp/client`, which drops text after CDATA or a comment and treats prefixes as part of names.
 */
export function parseXml(text: string, scope: Namespaces = { '': CLIENT_NS }): Element {
  const parser = new SaxesParser({ xmlns: true, additionalNamespaces: scope, position: false });
  const open: Element[] = [];
  let root: Element | undefined;

  const addText = (more: string): void => {
    const children = open.at(-1)?.children;
    if (!children || more === '') return;
    const last = children.at(-1);
    if (typeof last === 'string') children[children.length - 1] = last + more;
    else children.push(more);
  };

  let parts = 0;
  let spelledOut = 0;
  const countPart = (): void => {
    if (++parts <= LIMITS.incomingStanzaParts) return;
    throw new XmlLimitError(
      `made of more than ${LIMITS.incomingStanzaParts} elements and attributes`,
    );
  };

  parser.on('attribute', countPart);
  parser.on('opentag', (tag) => {
    countPart();
    if (open.length === LIMITS.incomingStanzaDepth) {
      throw new XmlLimitError(`more than ${LIMITS.incomingStanzaDepth} levels deep`);
    }
    const parent = open.at(-1);
    const element = toElement(tag, parent);
    // A short prefix may stand for a long namespace, which each element then carries in full.
    for (const name in element.attrs) spelledOut += element.attrs[name]?.length ?? 0;
    if (spelledOut > LIMITS.incomingStanzaBytes) {
      throw new XmlLimitError(`larger than ${formatBytes(LIMITS.incomingStanzaBytes)} in full`);
    }
    parent?.append(element);
    root ??= element;
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('doctype', () => {
    throw new XmlError('XMPP does not allow a document type declaration.');
  });
  // An `error` handler would be the seventh, at which V8 turns the parser into a slow dictionary.
  try {
    parser.write(text).close();
  } catch (error) {
    if (error instanceof XmlError) throw error;
    throw new XmlError(`The XML is not well formed: ${(error as Error).message}`);
  }

  if (!root) throw new XmlError('The XML holds no element.');
  return root;
}

function toElement(tag: SaxesTagNS, parent: Element | undefined): Element {
  const element = emptyElement(tag.local);
  if (tag.uri !== parent?.getNS()) element.attrs.xmlns = tag.uri;
  if (tag.uri === '') placeInNoNamespace(element);

  for (const name in tag.attributes) {
    const { prefix, uri, value } = tag.attributes[name] as SaxesAttributeNS;
    if (name === 'xmlns' || prefix === 'xmlns') continue;
    if (prefix !== '' && prefix !== 'xml') element.attrs[`xmlns:${prefix}`] = uri;
    element.attrs[name] = value;
  }
  return element;
}
