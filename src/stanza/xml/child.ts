import { finder, type Finder } from '../../handlers/guards';
import type { Element } from './element';

/** A stanza, or any event that carries one's element. */
export interface HasElement {
  readonly element: Element;
}

/** Matches when the event's element has this direct child, and hands the child to the handler. */
export function child(name: string, namespace: string): Finder<HasElement, Element> {
  if (!name || !namespace) throw new TypeError('child takes a name and a namespace.');
  return finder(['child', name, namespace], ({ element }: HasElement) =>
    element.getChild(name, namespace),
  );
}
