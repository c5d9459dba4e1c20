/**
 * One bookmark's XML: XEP-0402 or XEP-0048, with XEP-0492 Chat Notification Settings, version 0.2, and
 * XEP-0469 Bookmark Pinning, version 0.1.
 */
import type { NotifyLevel } from '../../model/rooms/room';
import { clone, xml, type Element } from '../../stanza/xml/element';

export const BOOKMARKS_NS = 'urn:xmpp:bookmarks:1';
const NOTIFY_NS = 'urn:xmpp:notification-settings:1';
const PINNING_NS = 'urn:xmpp:bookmarks-pinning:0';

const LEVELS: Record<NotifyLevel, string> = {
  always: 'always',
  mentions: 'on-mention',
  never: 'never',
};

export interface Bookmark {
  autojoin: boolean;
  name?: string;
  nick?: string;
  password?: string;
  notify?: NotifyLevel;
  isPinned?: boolean;
}

/** The setting that is most specific to a client on a PC. */
function settingForUs(notify: Element | undefined): Element | undefined {
  const settings =
    notify?.getChildElements().filter(({ name }) => Object.values(LEVELS).includes(name)) ?? [];
  const identityOf = ({ attrs }: Element): string =>
    [attrs['identity-category'], attrs['identity-type']].join();
  return ['client,pc', 'client,', ','].flatMap((identity) =>
    settings.filter((one) => identityOf(one) === identity),
  )[0];
}

export function readBookmark(conference: Element): Bookmark {
  const text = (name: string): string | undefined =>
    conference.getChild(name, conference.getNS() ?? '')?.getText() || undefined;
  const extensions = conference.getChild('extensions', BOOKMARKS_NS);
  const setting = settingForUs(extensions?.getChild('notify', NOTIFY_NS));
  return {
    autojoin: ['true', '1'].includes(conference.attrs.autojoin ?? ''),
    name: conference.attrs.name?.trim().slice(0, 200) || undefined,
    nick: text('nick'),
    password: text('password'),
    notify: (Object.keys(LEVELS) as NotifyLevel[]).find((level) => LEVELS[level] === setting?.name),
    isPinned: extensions?.getChild('pinned', PINNING_NS) && true,
  };
}

/** Returns a copy with these fields changed. Everything else that other clients put there is kept. */
export function editBookmark(
  original: Element,
  { autojoin, nick, password, notify, isPinned }: Partial<Bookmark>,
): Element {
  const conference = clone(original);
  const childOf = (parent: Element, name: string, xmlns: string): Element => {
    if (!parent.getChild(name, xmlns)) parent.append(xml(name, { xmlns }));
    return parent.getChild(name, xmlns) as Element;
  };
  if (autojoin !== undefined) conference.attrs.autojoin = String(autojoin);
  for (const [name, value] of Object.entries({ nick, password })) {
    if (value !== undefined)
      childOf(conference, name, conference.getNS() ?? '').children.splice(0, Infinity, value);
  }
  if (notify) {
    const parent = childOf(childOf(conference, 'extensions', BOOKMARKS_NS), 'notify', NOTIFY_NS);
    const old = settingForUs(parent);
    const setting = xml(LEVELS[notify], old?.attrs, old?.children);
    if (old) parent.children.splice(parent.children.indexOf(old), 1);
    parent.append(setting);
  }
  if (isPinned) childOf(childOf(conference, 'extensions', BOOKMARKS_NS), 'pinned', PINNING_NS);
  if (isPinned === false) {
    const extensions = conference.getChild('extensions', BOOKMARKS_NS);
    for (const pin of extensions?.getChildren('pinned', PINNING_NS) ?? []) extensions?.remove(pin);
  }
  // The schema has the extensions last.
  const isLast = (node: Element | string): number =>
    Number(typeof node !== 'string' && node.name === 'extensions');
  conference.children.sort((a, b) => isLast(a) - isLast(b));
  return conference;
}
