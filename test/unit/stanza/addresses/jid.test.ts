import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Jid, JidError } from '../../../../src/stanza/addresses/jid';
import { readRoomLink } from '../../../../src/stanza/addresses/typed-address';

function refusal(read: () => unknown): string {
  try {
    return `accepted as ${String(read())}`;
  } catch (error) {
    if (!(error instanceof JidError)) throw error;
    return `${error.part} ${error.reason}`;
  }
}

const PERSIAN = '\u0645\u06CC\u200C\u0631\u0648\u0645';

describe('Jid.parse', () => {
  test.each([
    ['example.org', undefined, 'example.org', undefined],
    ['ana@example.org', 'ana', 'example.org', undefined],
    ['Ana@Example.ORG/Desk', 'ana', 'example.org', 'Desk'],
    ['ana@example.org/a/b@c d', 'ana', 'example.org', 'a/b@c d'],
    ['example.org/ana@home', undefined, 'example.org', 'ana@home'],
    ['ana@example.org./ ', 'ana', 'example.org', ' '],
    ['ＡＮＡ@ｅｘａｍｐｌｅ。org。/Ａ', 'ana', 'example.org', 'Ａ'],
    ['E\u0301va@x/E\u0301\u00A0\u2003', '\u00E9va', 'x', '\u00C9  '],
    ['\uFF76\uFF9E@x', '\u30AC', 'x', undefined],
    ['Straße@Straße.de', 'straße', 'straße.de', undefined],
    ['a@BÜCHER.example', 'a', 'bücher.example', undefined],
    ['a@xn--bcher-kva.example', 'a', 'bücher.example', undefined],
    ['a@one--host.example', 'a', 'one--host.example', undefined],
    ['a@192.0.2.1', 'a', '192.0.2.1', undefined],
    ['a@[2001:DB8::1]/r', 'a', '[2001:db8::1]', 'r'],
    ['שלום1@x/aש', 'שלום1', 'x', 'aש'],
    [`${PERSIAN}@x`, PERSIAN, 'x', undefined],
    ['\u0915\u094D\u200D\u0937@x', '\u0915\u094D\u200D\u0937', 'x', undefined],
    ['col·lega@x/\u0375α', 'col·lega', 'x', '\u0375α'],
    ['ア・イ@x/ג\u05F3', 'ア・イ', 'x', 'ג\u05F3'],
  ])('reads %s', (text, local, domain, resource) => {
    expect({ ...Jid.parse(text) }).toEqual({ local, domain, resource });
    expect(Jid.of(local, domain, resource).equals(Jid.parse(text))).toBe(true);
    expect(Jid.isValid(text)).toBe(true);
  });

  test.each([
    ['', 'domain empty'],
    ['.', 'domain empty'],
    ['ana@', 'domain empty'],
    ['/desk', 'domain empty'],
    ['@example.org', 'local empty'],
    ['example.org/', 'resource empty'],
    ...[...'"&\':<> \t\0'].map((character) => [`a${character}b@x`, 'local forbidden-character']),
    ['a＠b@x', 'local forbidden-character'],
    ['a／b@x', 'local forbidden-character'],
    ['☃@x', 'local forbidden-character'],
    ['\uFB01n@x', 'local forbidden-character'],
    ['\uFFA1\uFFC2@x', 'local forbidden-character'],
    ['a·b@x', 'local forbidden-character'],
    ['a\u200Db@x', 'local forbidden-character'],
    [`\u200C${PERSIAN}@x`, 'local forbidden-character'],
    [`${PERSIAN}1\u200C\u0645@x`, 'local forbidden-character'],
    ['aש@x', 'local mixed-direction'],
    ['1ש@x', 'local mixed-direction'],
    ['ש!@x', 'local mixed-direction'],
    ['\u06271\u0661@x', 'local mixed-direction'],
    ['a@b@c', 'domain forbidden-character'],
    ['a@exa mple.org', 'domain forbidden-character'],
    ['a@under_score.org', 'domain forbidden-character'],
    ['a@example.org:5222', 'domain forbidden-character'],
    ['a@example.org\n', 'domain forbidden-character'],
    ['a@example..org', 'domain malformed'],
    ['a@example.org..', 'domain malformed'],
    ['a@.example.org', 'domain malformed'],
    ['a@-example.org', 'domain malformed'],
    ['a@xn--a.org', 'domain malformed'],
    ['a@b＠c', 'domain malformed'],
    ['a@aש.org', 'domain malformed'],
    ['a@[::1', 'domain malformed'],
    ['a@[example]', 'domain malformed'],
    ['a@[fe80::1%eth0]', 'domain malformed'],
    ['x/a\nb', 'resource forbidden-character'],
    ['x/a\u200Bb', 'resource forbidden-character'],
    ['x/\uD800', 'resource forbidden-character'],
    ['x/\uE000', 'resource forbidden-character'],
    ['x/\u{50000}', 'resource forbidden-character'],
    ['x/\u1100', 'resource forbidden-character'],
    ['x/\u0661\u06F1', 'resource forbidden-character'],
  ])('refuses %j: %s', (text, why) => {
    expect(refusal(() => Jid.parse(text))).toBe(why);
    expect(Jid.tryParse(text)).toBeUndefined();
    expect(Jid.isValid(text)).toBe(false);
  });

  test.each([
    ['local', (text: string) => `${text}@x`],
    ['domain', (text: string) => text],
    ['resource', (text: string) => `x/${text}`],
  ])('counts the %s in bytes, after preparation', (part, address) => {
    expect(Jid.isValid(address('a'.repeat(1023)))).toBe(true);
    expect(Jid.isValid(address(`${'e\u0301'.repeat(511)}a`))).toBe(true);
    expect(refusal(() => Jid.parse(address('a'.repeat(1024))))).toBe(`${part} too-long`);
    expect(refusal(() => Jid.parse(address('é'.repeat(512))))).toBe(`${part} too-long`);
  });

  test.each([
    ['ana b@x', 'The local part of the address (before the @) cannot contain a space.'],
    ['a@b@c', 'The domain of the address cannot contain the character @.'],
    ['x/\u202E', 'The resource of the address (after the /) cannot contain the character U+202E.'],
    ['ana@', 'The domain of the address is empty.'],
  ])('says in words what is wrong with %j', (text, message) => {
    expect(() => Jid.parse(text)).toThrow(message);
  });
});

describe('a Jid', () => {
  const full = Jid.parse('ana@example.org/desk');

  test('parses as itself', () => {
    expect(Jid.parse(full)).toBe(full);
    expect(Jid.tryParse(full)).toBe(full);
  });

  test.each([undefined, null, ''])('is not made of %j', (absent) => {
    expect(Jid.tryParse(absent)).toBeUndefined();
    expect(Jid.isValid(absent)).toBe(false);
  });

  test('takes no separator from a part', () => {
    expect(refusal(() => Jid.of('a/b', 'x'))).toBe('local forbidden-character');
    expect(refusal(() => Jid.of('a@b', 'x'))).toBe('local forbidden-character');
    expect(refusal(() => Jid.of(undefined, 'x/y'))).toBe('domain forbidden-character');
  });

  test('is checked whole or by its parts', () => {
    expect(Jid.isValid(full)).toBe(true);
    expect(Jid.isValid('ana', 'example.org', 'desk')).toBe(true);
    expect(Jid.isValid(null, 'example.org')).toBe(true);
    expect(Jid.isValid('', 'example.org')).toBe(false);
    expect(Jid.isValid('ana', 'example.org', '')).toBe(false);
    expect(Jid.isValid('ana', undefined as never)).toBe(false);
    expect(['a@b', '@'].filter(Jid.isValid as (text: string) => boolean)).toEqual(['a@b']);
  });

  test('cannot be changed', () => {
    expect(() => Object.assign(full, { local: 'bob' })).toThrow(TypeError);
    expect(String(full.bare)).toBe('ana@example.org');
    expect(String(full.withResource('Phone\u00A02'))).toBe('ana@example.org/Phone 2');
    expect(refusal(() => full.withResource(''))).toBe('resource empty');
    expect(JSON.stringify({ full })).toBe('{"full":"ana@example.org/desk"}');
  });

  test.each([
    ['x', true, true],
    ['a@x', true, false],
    ['x/r', false, false],
    ['a@x/r', false, false],
  ])('%s is bare: %s, a domain: %s', (text, isBare, isDomain) => {
    expect(Jid.parse(text)).toMatchObject({ isBare, isDomain });
  });

  test.each([
    [Jid.parse('ANA@example.org/desk'), true],
    ['Ana@Example.org./desk', true],
    ['ana@example.org/Desk', false],
    [full.bare, false],
    ['@', false],
    [undefined, false],
  ])('equals %s: %s', (other, equal) => {
    expect(full.equals(other)).toBe(equal);
  });

  test('is ordered by its string', () => {
    const jids = ['é@x', 'b@x/a', 'z@x', 'b@x', 'b@x/B'].map((text) => Jid.parse(text));
    jids.sort((a, b) => a.compare(b));
    expect(jids.map(String)).toEqual(['b@x', 'b@x/B', 'b@x/a', 'z@x', 'é@x']);
    expect(full.compare('ANA@example.org/desk')).toBe(0);
  });

  test.each([
    ['a@Example.org', 'example.org'],
    ['a@bücher.example', 'xn--bcher-kva.example'],
    ['a@straße.de', 'xn--strae-oqa.de'],
    ['a@192.0.2.1', '192.0.2.1'],
    ['a@[::1]', '::1'],
  ])('%s is dialled as %s', (text, ascii) => {
    expect(Jid.parse(text).asciiDomain).toBe(ascii);
  });
});

describe('Jid.fromInput', () => {
  test.each([
    [' \u00A0ana@example.org\r\n', 'ana@example.org'],
    ['< Ana@example.org >', 'ana@example.org'],
    ['\uFEFF\u202Aan\u00ADa@\u200Bexample.org\u200E \u2060', 'ana@example.org'],
    ['a\u200Dna\u200C@example.org', 'ana@example.org'],
    [`${PERSIAN}@example.org`, `${PERSIAN}@example.org`],
    ['xmpp:team@rooms.example.org?join', 'team@rooms.example.org'],
    ['<XMPP:ana@example.org?message;body=a/b@c>', 'ana@example.org'],
    ['xmpp:%C3%A9va@example.org/my%20desk%3F#top', 'éva@example.org/my desk?'],
    ['xmpp:ana%40example.org', 'ana@example.org'],
    ['xmpp://me@example.org/ana@example.org?message', 'ana@example.org'],
    ['xmpp://ana@example.org', 'ana@example.org'],
    ['Ana Lee <ana@example.org>', 'ana@example.org'],
    ['"Lee, Ana (Ops/EU)" <mailto:Ana@example.org>', 'ana@example.org'],
    ['ana@example.org<ana@example.org>', 'ana@example.org'],
    [
      'team@rooms.example.org/Ana <ana@example.org>',
      'team@rooms.example.org/Ana <ana@example.org>',
    ],
    ['Ana Lee <ana@example.org>; ', 'ana@example.org'],
    ['“ana@example.org”,', 'ana@example.org'],
    ['`ana@example.org`', 'ana@example.org'],
    ['[Ana](https://xmpp.link/#ana@example.org)', 'ana@example.org'],
    ['Ana Lee [mailto:ana@example.org]', 'ana@example.org'],
    ['ana@example.org (Ana Lee)', 'ana@example.org'],
    ['Ana Lee (ana@example.org)', 'ana@example.org'],
    ['Jabber: ana@example.org', 'ana@example.org'],
    ['(ana)@example.org/Ana (away),', '(ana)@example.org/Ana (away),'],
    [
      '<team@rooms.example.org/Ana (ana@example.org)>',
      'team@rooms.example.org/Ana (ana@example.org)',
    ],
    ['MAILTO:%C3%A9va@example.org?subject=a@b', 'éva@example.org'],
    ['https://xmpp.link/#ana@example.org', 'ana@example.org'],
    ['https://xmpp.link/#team%40rooms.example.org%3Fjoin', 'team@rooms.example.org'],
    ['xmpp.link/#xmpp:ana@example.org?roster;name=Ana', 'ana@example.org'],
    ['<https://invite.example.net/#team@rooms.example.org?join>', 'team@rooms.example.org'],
    ['https://conversations.im/i/ana@example.org?omemo-sid-1=ab', 'ana@example.org'],
    ['100%25?@example.org/a b', '100%25?@example.org/a b'],
  ])('tidies %j', (input, address) => {
    expect(String(Jid.fromInput(input))).toBe(address);
  });

  test.each([
    [' \u200B', 'domain empty'],
    ['xmpp:', 'domain empty'],
    ['ana smith@example.org', 'local forbidden-character'],
    ['<ana@example.org', 'local forbidden-character'],
    ['mailto:ana@example.org,ben@example.org', 'domain forbidden-character'],
    ['Ana <ana@example.org>, Ben <ben@example.org>', 'local forbidden-character'],
    ['ana@example.org (ben@example.org)', 'domain forbidden-character'],
    ['https://example.org/#top', 'domain forbidden-character'],
    ['xmpp:evil.example%2F@example.org', 'local forbidden-character'],
    ['xmpp:example.org%2Fdesk', 'domain forbidden-character'],
    ['xmpp:%E9@example.org', 'local malformed'],
  ])('refuses %j: %s', (input, why) => {
    expect(refusal(() => Jid.fromInput(input))).toBe(why);
  });
});

test.each([
  '<xmpp:team@rooms.example.org?join;password=a+b%3B>',
  'https://xmpp.link/#team@rooms.example.org?join;password=a+b%3B',
  'https://xmpp.link/#team%40rooms.example.org%3Fjoin%3Bpassword%3Da%2Bb%253B',
])('the link %s gives a room and its password', (link) => {
  const { room, password } = readRoomLink(link);
  expect([String(room), password]).toEqual(['team@rooms.example.org', 'a+b;']);
});

describe('Jid.fromWire', () => {
  test.each([
    ['Team@Rooms.example/I \u2764\uFE0F it', 'team@rooms.example/I \u2764\uFE0F it'],
    ['team@rooms.example/👩\u200D💻', 'team@rooms.example/👩\u200D💻'],
    ['Snow☃@example.org', 'snow☃@example.org'],
    ['ana@My_Host', 'ana@my_host'],
  ])('keeps %s, which RFC 7622 refuses', (text, kept) => {
    const jid = Jid.fromWire(text);
    expect(String(jid)).toBe(kept);
    expect(jid?.equals(text)).toBe(true);
    expect(String(jid?.bare)).toBe(kept.split('/')[0]);
    expect(Jid.isValid(jid)).toBe(false);
  });

  test.each([
    undefined,
    '',
    '@x',
    'a@',
    'a@x/',
    'a@b@c',
    'a b@x',
    'a\0b@x',
    `x/${'r'.repeat(1024)}`,
  ])('finds no address in case %#', (text) => {
    expect(Jid.fromWire(text)).toBeUndefined();
  });
});

describe('any text', () => {
  const options = { seed: 7622, numRuns: 3000 };
  const tricky = fc.constantFrom(
    ...'@/.-_ %<>[]:?aAlZ09ßΣİ·שא。＠Ａ\u0301\u0628\u0661\u094D\u200C\u200D\u00AD\u00A0\uD800',
    'xn--',
    'xmpp:',
  );
  const letter = fc.constantFrom(...'aBz9éÉßΣж中Ａ');
  const unit = fc.oneof(
    { arbitrary: letter, weight: 6 },
    { arbitrary: tricky, weight: 2 },
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  );
  const part = fc.string({ unit, minLength: 1, maxLength: 4 });
  const text = fc.oneof(
    fc.string({ unit: tricky }),
    fc.tuple(part, part, part).map(([local, domain, resource]) => `${local}@${domain}/${resource}`),
  );

  test('that is accepted reads back the same from its string, its parts and the wire', () => {
    let accepted = 0;
    fc.assert(
      fc.property(text, (input) => {
        const jid = Jid.tryParse(input);
        if (!jid) return;
        accepted += 1;
        expect(Jid.parse(String(jid))).toEqual(jid);
        expect(Jid.of(jid.local, jid.domain, jid.resource)).toEqual(jid);
        expect(Jid.fromWire(input)).toEqual(jid);
        expect(Jid.parse(jid.asciiDomain).domain).toBe(jid.domain);
      }),
      options,
    );
    expect(accepted).toBeGreaterThan(200);
  });

  test('gives an address or a JidError, and from the wire a stable key', () => {
    fc.assert(
      fc.property(text, (input) => {
        expect(() => refusal(() => Jid.parse(input))).not.toThrow();
        expect(() => refusal(() => Jid.fromInput(input))).not.toThrow();
        const jid = Jid.fromWire(input);
        expect(Jid.fromWire(jid?.toString())).toEqual(jid);
      }),
      options,
    );
  });

  // At this length a quadratic step would outlast the test's time-out many times over.
  test.each(['a', 'a.', 'a-', ' ', '<', '\u0301\u0316', '\u0628\u200C', '\u0661', '\u30FB', '%41'])(
    'made of %j is refused promptly at any length',
    (piece) => {
      const long = `${piece.repeat(200_000)}!`;
      for (const input of [`x${long}@x`, `a@${long}`, `x/${long}`]) {
        expect(refusal(() => Jid.parse(input))).toMatch(/too-long$/);
        expect(refusal(() => Jid.fromInput(`xmpp:${input}`))).toMatch(/too-long$/);
        expect(Jid.fromWire(input)).toBeUndefined();
      }
    },
  );
});
