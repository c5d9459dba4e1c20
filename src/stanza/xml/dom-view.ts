/** An element as DOM nodes, with as much of the DOM as an XPath engine reads. */
import type { Element, XmlNode } from './element';

export const XML_NS = 'http://www.w3.org/XML/1998/namespace';

const NODE_TYPE = { element: 1, attribute: 2, text: 3, document: 9 };
const POSITION = { preceding: 2, following: 4 };

class Attributes extends Array<DomNode> {
  item(index: number): DomNode | null {
    return this[index] ?? null;
  }
}

export class DomNode {
  readonly localName: string;
  readonly nodeValue: string | null;
  readonly attributes = new Attributes();
  ownerDocument: DomNode | null = null;
  ownerElement: DomNode | null = null;
  parentNode: DomNode | null = null;
  firstChild: DomNode | null = null;
  previousSibling: DomNode | null = null;
  nextSibling: DomNode | null = null;

  constructor(
    /** The node's source: an element, or the text of an attribute or a text node. */
    readonly source: XmlNode,
    readonly documentOrder: number,
    readonly nodeType: number,
    readonly nodeName: string,
    readonly namespaceURI?: string,
  ) {
    this.localName = nodeName.slice(nodeName.indexOf(':') + 1);
    this.nodeValue = typeof source === 'string' ? source : null;
  }

  get name(): string {
    return this.nodeName;
  }

  get value(): string | null {
    return this.nodeValue;
  }

  compareDocumentPosition(other: DomNode): number {
    return other.documentOrder < this.documentOrder ? POSITION.preceding : POSITION.following;
  }

  getAttributeNodeNS(namespace: string, localName: string): DomNode | null {
    const wanted = (node: DomNode): boolean =>
      node.namespaceURI === namespace && node.localName === localName;
    return this.attributes.find(wanted) ?? null;
  }

  /** Only a document type can declare ids, and XMPP allows none. */
  getElementById(): null {
    return null;
  }
}

/** The node of the element, as the root of a document of its own. */
export function domView(root: Element): DomNode {
  let count = 0;
  const document = new DomNode(root, count++, NODE_TYPE.document, '#document');

  const view = (source: XmlNode, parent: DomNode): DomNode => {
    const node =
      typeof source === 'string'
        ? new DomNode(source, count++, NODE_TYPE.text, '#text')
        : new DomNode(source, count++, NODE_TYPE.element, source.name, source.getNS());
    node.ownerDocument = document;
    node.parentNode = parent;
    if (typeof source === 'string') return node;

    for (const [name, value] of Object.entries(source.attrs)) {
      if (value === undefined || name === 'xmlns' || name.startsWith('xmlns:')) continue;
      const namespace = attributeNamespace(source, name);
      const attribute = new DomNode(value, count++, NODE_TYPE.attribute, name, namespace);
      attribute.ownerDocument = document;
      attribute.ownerElement = node;
      node.attributes.push(attribute);
    }

    let previous: DomNode | null = null;
    for (const child of source.children) {
      const next = view(child, node);
      next.previousSibling = previous;
      if (previous) previous.nextSibling = next;
      else node.firstChild = next;
      previous = next;
    }
    return node;
  };

  document.firstChild = view(root, document);
  return document.firstChild;
}

/** `parseXml` declares an attribute's prefix on the attribute's own element. */
function attributeNamespace(element: Element, name: string): string | undefined {
  const colon = name.indexOf(':');
  if (colon < 0) return undefined;
  const prefix = name.slice(0, colon);
  return prefix === 'xml' ? XML_NS : element.attrs[`xmlns:${prefix}`];
}
