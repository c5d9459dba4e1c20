/** Formats a stream's traffic as log lines, with passwords, tokens and keys hidden. */
import { clone, serialize, type Element } from '../stanza/xml/element';
import { parseXml } from '../stanza/xml/parse-xml';

const HIDDEN = '[hidden]';
const MOST_CHARACTERS = 10_000;

const ROOM_USER_NS = 'http://jabber.org/protocol/muc#user';
const SECRET_NAME = /password|secret|token/i;
/** The key in an encrypted file's address, and the password in a room's link. */
const SECRET_IN_TEXT = /(#(?=[\da-f]{88})|[?;&]password=)[^\s;&]+/gi;
/** Natter fills in these forms itself. Any other submitted form no longer marks its private fields. */
const OWN_FORMS = ['urn:xmpp:mam:2', 'http://jabber.org/protocol/pubsub'];

function isPrivateField({ attrs, parent: form }: Element): boolean {
  if (attrs.var === 'FORM_TYPE') return false;
  if (attrs.type === 'text-private' || SECRET_NAME.test(attrs.var ?? '')) return true;
  return form?.attrs.type === 'submit' && !OWN_FORMS.includes(form.parent?.getNS() ?? '');
}

function hasSecretText(element: Element): boolean {
  const { name, parent } = element;
  if (element.getNS() === 'urn:ietf:params:xml:ns:xmpp-sasl')
    return ['auth', 'challenge', 'response', 'success'].includes(name);
  if (element.getNS() === 'urn:xmpp:sasl:2')
    return ['initial-response', 'challenge', 'response', 'additional-data'].includes(name);
  // ejabberd spells out a room's password in the text of an invitation.
  if (name === 'body')
    return !!parent?.getChild('x', ROOM_USER_NS)?.getChild('password', ROOM_USER_NS);
  if (name === 'value' && parent?.name === 'field') return isPrivateField(parent);
  return SECRET_NAME.test(name) || (name === 'header' && parent?.name === 'put');
}

function isSecretAttribute(element: Element, name: string): boolean {
  if (element.getNS() === 'urn:xmpp:sm:3') return name === 'id' || name === 'previd';
  if (element.is('user-agent', 'urn:xmpp:sasl:2')) return name === 'id';
  return SECRET_NAME.test(name) || (name === 'url' && element.parent?.name === 'slot');
}

function hideSecrets(element: Element): void {
  const mask = (text = ''): string => text.replace(SECRET_IN_TEXT, `$1${HIDDEN}`);
  for (const [name, value] of Object.entries(element.attrs))
    element.attrs[name] = isSecretAttribute(element, name) ? HIDDEN : mask(value);
  if (element.children.length > 0 && hasSecretText(element)) element.children = [HIDDEN];
  element.children = element.children.map((node) => (typeof node === 'string' ? mask(node) : node));
  element.getChildElements().forEach(hideSecrets);
}

/** Returns one line, so that no message text can imitate another log entry. */
export function traceOf(xml: Element | string): string {
  let copy: Element;
  try {
    copy = typeof xml === 'string' ? parseXml(xml) : clone(xml);
  } catch {
    return '(too intricate to show)';
  }
  hideSecrets(copy);
  const line = serialize(copy).replace(
    /[\n\u0085\u2028\u2029]/g,
    (end) => `&#${end.charCodeAt(0)};`,
  );
  return line.length > MOST_CHARACTERS ? `${line.slice(0, MOST_CHARACTERS)}…` : line;
}
