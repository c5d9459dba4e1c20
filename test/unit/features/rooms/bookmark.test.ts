import { expect, it } from 'vitest';
import { editBookmark, readBookmark } from '../../../../src/features/rooms/bookmark';
import { serialize } from '../../../../src/stanza/xml/element';
import { parseXml } from '../../../../src/stanza/xml/parse-xml';

const bookmark = (settings) =>
  parseXml(
    `<conference xmlns="urn:xmpp:bookmarks:1" name="Team" autojoin="1"><extensions><pinned xmlns="urn:other"/><notify xmlns="urn:xmpp:notification-settings:1">${settings}</notify></extensions></conference>`,
  );
const PHONE = '<never identity-category="client" identity-type="phone"/>';

it.each([
  [`${PHONE}<on-mention/>`, 'mentions'],
  ['<never/><always identity-category="client"/>', 'always'],
  [
    '<always identity-category="client"/><never identity-category="client" identity-type="pc"/>',
    'never',
  ],
  [PHONE, undefined],
])('of %s, a PC follows %s', (settings, notify) => {
  expect(readBookmark(bookmark(settings)).notify).toBe(notify);
});

it("an edit keeps other clients' extensions and settings", () => {
  const advanced = '<advanced><hours xmlns="urn:other"/></advanced>';
  const edited = parseXml(
    serialize(
      editBookmark(bookmark(`${PHONE}<always>${advanced}</always>`), {
        notify: 'mentions',
        nick: 'ana',
      }),
    ),
  );
  expect(readBookmark(edited)).toEqual({
    autojoin: true,
    name: 'Team',
    nick: 'ana',
    notify: 'mentions',
  });
  for (const kept of [PHONE, advanced, '<pinned xmlns="urn:other"/>'])
    expect(serialize(edited)).toContain(kept);
});
