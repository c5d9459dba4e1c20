/** XEP-0071 XHTML-IM, version 1.5. */
import { inDefaultLanguage } from './language';
import { serialize, xml, type Element } from './xml/element';
import { parseXml } from './xml/parse-xml';

export const XHTML_IM_NS = 'http://jabber.org/protocol/xhtml-im';
export const XHTML_NS = 'http://www.w3.org/1999/xhtml';

/** Some clients put `<html/>` in XHTML's own namespace. */
export function xhtmlWrappers(message: Element): Element[] {
  return [...message.getChildren('html', XHTML_IM_NS), ...message.getChildren('html', XHTML_NS)];
}

/** The body in the default language, as its sender wrote it: not safe to render. */
export function xhtmlBody(message: Element): Element | undefined {
  return inDefaultLanguage(
    xhtmlWrappers(message).flatMap((html) => html.getChildren('body', XHTML_NS)),
  );
}

export function readXhtml(message: Element): string | undefined {
  return xhtmlBody(message)?.children.map(serialize).join('');
}

/** Throws an `XmlError` for a fragment that is not well formed. */
export function writeXhtml(fragment: string): Element {
  // Parsed with the body as its root, a fragment cannot close that and open another.
  return xml(
    'html',
    { xmlns: XHTML_IM_NS },
    parseXml(`<body>${fragment}</body>`, { '': XHTML_NS }),
  );
}
