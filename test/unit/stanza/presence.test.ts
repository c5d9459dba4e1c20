import { expect, test } from 'vitest';
import { Presence } from '../../../src/stanza/presence';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

test.each([
  [{}, '<presence xmlns="jabber:client"/>'],
  [{ type: 'available' }, '<presence xmlns="jabber:client"/>'],
  [{ type: 'subscribe', to: 'A@x' }, '<presence xmlns="jabber:client" type="subscribe" to="a@x"/>'],
  [
    { show: 'dnd', status: 'Busy', priority: 0 },
    '<presence xmlns="jabber:client"><show>dnd</show><status>Busy</status><priority>0</priority></presence>',
  ],
] as const)('presence is created from %o', (options, text) => {
  expect(String(Presence.create(options))).toBe(text);
});

test.each([
  [{ type: 'here' }, TypeError],
  [{ show: 'busy' }, TypeError],
  [{ priority: 128 }, RangeError],
  [{ priority: 0.5 }, RangeError],
])('presence is not created from %o', (options, error) => {
  expect(() => Presence.create(options as never)).toThrow(error);
});

test.each([
  ['', '', { type: 'available', show: undefined, status: undefined, priority: 0 }],
  ['type="unavailable"', '', { type: 'unavailable' }],
  ['type="invisible"', '', { type: undefined }],
  ['', '<show> xa </show><priority>-128</priority>', { show: 'xa', priority: -128 }],
  ['', '<show>busy</show><priority>200</priority>', { show: undefined, priority: 0 }],
  ['', '<priority>0x10</priority>', { priority: 0 }],
  ['', '<status xml:lang="de">Weg</status><status>Out</status>', { status: 'Out' }],
])('<presence %s>%s is read', (attrs, children, members) => {
  const presence = new Presence(parseXml(`<presence ${attrs}>${children}</presence>`));
  expect(presence).toMatchObject(members);
});
