import { finder, type Finder } from '../../handlers/guards';
import type { HasElement } from './child';
import { domView, XML_NS, type DomNode } from './dom-view';
import { xml, type Element, type XmlNode } from './element';
import type { Namespaces } from './parse-xml';

interface Context {
  expressionContextNode: DomNode;
}

interface Expression {
  evaluate(context: Context): unknown;
}

interface Resolver {
  getNamespace(prefix: string): string;
}

interface NodeSet {
  nodes: DomNode[];
  size: number;
  /** The nodes in document order, built on demand. */
  tree: unknown;
  addArray(nodes: DomNode[]): void;
  toArray(): DomNode[];
}

interface Engine {
  XPathParser: new () => { parse(text: string): { expression: Expression } };
  XPath: new (expression: Expression) => Expression;
  XPathContext: new (variables: undefined, namespaces: Resolver) => Context;
  XNodeSet: { new (): NodeSet; prototype: NodeSet };
}

// An import would load the package's typings, and they declare the browser's globals everywhere.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { XPathParser, XPath, XPathContext, XNodeSet } = require('xpath') as Engine;

// The engine's `addArray` searches the set for each node it adds, so one wide stanza would stall the host.
XNodeSet.prototype.addArray = function (this: NodeSet, nodes) {
  this.nodes = [...new Set(this.nodes.concat(nodes))];
  this.size = this.nodes.length;
  this.tree = null;
};

/**
 * Matches when the XPath 1.0 expression finds nodes, starting from the event's element, and hands
 * them to the handler in document order: elements as they are, attributes and text as strings.
 */
export function xpath(text: string, namespaces: Namespaces = {}): Finder<HasElement, XmlNode[]> {
  let select: (element: Element) => XmlNode[];
  try {
    select = compile(text, namespaces);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new SyntaxError(`The XPath "${text}" cannot be used: ${reason}`, { cause });
  }
  return finder(['xpath', text, { ...namespaces }], ({ element }: HasElement) => {
    const nodes = select(element);
    return nodes.length > 0 && nodes;
  });
}

function compile(text: string, namespaces: Namespaces): (element: Element) => XmlNode[] {
  const { expression } = new XPathParser().parse(text);
  const resolver = resolverOf(namespaces);
  const evaluate = (part: Expression, element: Element): unknown => {
    const context = new XPathContext(undefined, resolver);
    context.expressionContextNode = domView(element);
    return new XPath(part).evaluate(context);
  };
  const select = (element: Element): XmlNode[] => {
    const result = evaluate(expression, element);
    if (!(result instanceof XNodeSet)) throw new Error('it gives a value instead of nodes.');
    return result.toArray().map((node) => node.source);
  };

  // The engine notices an unknown prefix, function or variable only when a stanza leads it there,
  // so try every part of the expression now.
  const probe = xml('probe');
  for (const part of partsOf(expression)) {
    if ('prefix' in part && typeof part.prefix === 'string') resolver.getNamespace(part.prefix);
    if ('evaluate' in part) evaluate(part as Expression, probe);
  }
  select(probe);
  return select;
}

/** Unlike the engine's resolver, this never falls back on prefixes that the sender declared. */
function resolverOf(namespaces: Namespaces): Resolver {
  const known = new Map(Object.entries({ xml: XML_NS, ...namespaces }));
  return {
    getNamespace(prefix) {
      const namespace = known.get(prefix);
      if (namespace === undefined) throw new Error(`the prefix "${prefix}" has no namespace.`);
      return namespace;
    },
  };
}

function partsOf(tree: unknown): object[] {
  if (typeof tree !== 'object' || tree === null) return [];
  return [tree, ...Object.values(tree).flatMap(partsOf)];
}
