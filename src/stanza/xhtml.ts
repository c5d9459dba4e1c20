/** XEP-0071 XHTML-IM, version 1.5. */
import { serialize, xml, type Element } from './element';
import { inDefaultLanguage } from './language';
import { parseXml } from './parse-xml';

const WRAPPER_NS = 'http://jabber.org/protocol/xhtml-im';
const XHTML_NS = 'http://www.w3.org/1999/xhtml';

/** Some clients put `<html/>` in XHTML's own namespace. */
export function xhtmlWrappers(message: Element): Element[] {
  return [...message.getChildren('html', WRAPPER_NS), ...message.getChildren('html', XHTML_NS)];
}

/** The markup inside the XHTML body, as its sender wrote it: not safe to render. */
export function readXhtml(message: Element): string | undefined {
  const bodies = xhtmlWrappers(message).flatMap((html) => html.getChildren('body', XHTML_NS));
  return inDefaultLanguage(bodies)?.children.map(serialize).join('');
}

/** Throws an `XmlError` for a fragment that is not well formed. */
export function writeXhtml(fragment: string): Element {
  // Parsed with the body as its root, a fragment cannot close that and open another.
  return xml('html', { xmlns: WRAPPER_NS }, parseXml(`<body>${fragment}</body>`, { '': XHTML_NS }));
}
