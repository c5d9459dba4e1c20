import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Jid, JidError } from '../../../src/stanza/addresses/jid';
import { Message, PubSubEvent, RoomUserMessage } from '../../../src/stanza/message';
import { xml } from '../../../src/stanza/xml/element';
import { XmlError } from '../../../src/stanza/xml/parse-xml';

const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;
const TYPES = ['chat', 'error', 'groupchat', 'headline', 'normal'] as const;
const STATES = ['active', 'composing', 'paused', 'inactive', 'gone'] as const;
const STATES_NS = 'http://jabber.org/protocol/chatstates';
const XHTML_NS = 'http://www.w3.org/1999/xhtml';
const ROOM_NS = 'http://jabber.org/protocol/muc#user';

const parse = (children: string, attrs = '') =>
  Message.parse(`<message ${attrs}>${children}</message>`);
const inner = (message: Message) => String(message).replace(/^<[^>]*>|<\/message>$/g, '');

describe('Message.create', () => {
  test('writes an active chat message', () => {
    expect(String(Message.create({ to: 'Ana@example.org', body: '1 < 2', id: 'm1' }))).toBe(
      '<message xmlns="jabber:client" type="chat" id="m1" to="ana@example.org">' +
        `<body>1 &lt; 2</body><active xmlns="${STATES_NS}"/></message>`,
    );
  });

  test('gives each message its own UUID', () => {
    expect(Message.create().id).toMatch(UUID);
    expect(Message.create().id).not.toBe(Message.create().id);
  });

  test.each([
    [{ type: 'groupchat' }, 'active'],
    [{ type: 'normal' }, undefined],
    [{ type: 'headline' }, undefined],
    [{ type: 'error' }, undefined],
    [{ chatState: 'paused' }, 'paused'],
    [{ chatState: undefined }, undefined],
  ] as const)('with %o has the state %s', (options, state) => {
    expect(Message.create(options).chatState).toBe(state);
  });
});

describe('Message.parse', () => {
  test.each(['<iq/>', '<message xmlns="urn:other"/>', '<message>'])('refuses %s', (text) => {
    expect(() => Message.parse(text)).toThrow(XmlError);
  });

  test('reads every member without changing the element', () => {
    const text =
      '<message xmlns="jabber:client" type="odd" from="Ana@X"><y xmlns="n" a="1">t<z/></y></message>';
    const message = Message.parse(text);
    for (const name of Object.getOwnPropertyNames(Message.prototype)) Reflect.get(message, name);
    message.reply();
    message.asError('gone', 'cancel');
    expect(String(message.from)).toBe('ana@x');
    expect(String(message)).toBe(text);
  });

  test('keeps unknown children through changes', () => {
    const unknown = '<body xmlns="n">no</body><x xmlns="n"/><html xmlns="n"/><gone xmlns="n"/>';
    const message = parse(unknown);
    Object.assign(message, { body: 'b', chatState: 'gone', xhtml: 'x', form: { type: 'form' } });
    for (const key of ['body', 'chatState', 'xhtml', 'form']) Reflect.set(message, key, undefined);
    expect(inner(message)).toBe(unknown);
  });

  test('gives back whatever was created', () => {
    const text = fc.string({ unit: fc.constantFrom(...'aZ <>&"\'\t\r\né😀', ']]>') });
    const options = fc.record(
      {
        to: fc.constantFrom('a@x', 'é@bücher.example/<"&\'>'),
        id: text,
        type: fc.constantFrom(...TYPES),
        body: text,
        subject: text,
        thread: text,
        parentThread: text,
        chatState: fc.constantFrom(...STATES),
      },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(options, ({ to, ...members }) => {
        const written = String(Message.create({ to, ...members }));
        const read = Message.parse(written);
        expect(read).toMatchObject(members);
        expect(read.to?.toString()).toBe(to);
        expect(String(read)).toBe(written);
      }),
      { seed: 6121, numRuns: 300 },
    );
  });
});

describe('addresses', () => {
  test('are set from text or a Jid, and removed', () => {
    const message = parse('', 'to="old@x" id="1"');
    expect(message.to).toEqual(Jid.parse('old@x'));
    message.to = 'New@x';
    message.from = Jid.parse('me@x/r');
    expect([message.to, message.from]).toEqual([Jid.parse('new@x'), Jid.parse('me@x/r')]);
    message.to = message.from = message.id = undefined;
    expect(message.to).toBeUndefined();
    expect(String(message)).toBe('<message xmlns="jabber:client"/>');
  });

  test('are checked strictly when set from text', () => {
    expect(() => Message.create({ to: 'a b@x' })).toThrow(JidError);
  });

  test('are read leniently, and can be answered', () => {
    const message = parse('', 'from="team@x/\u2764\uFE0F" to="@" type="chat"');
    expect(message.from?.resource).toBe('\u2764\uFE0F');
    expect(message.to).toBeUndefined();
    expect(message.reply().attr('to')).toBe('team@x/\u2764\uFE0F');
  });

  test('no attribute is inherited from Object', () => {
    expect(parse('').attr('constructor')).toBeUndefined();
  });
});

describe('type', () => {
  test.each([
    ...TYPES.map((type) => [`type="${type}"`, type]),
    ['', 'normal'],
    ['type="shout"', 'normal'],
  ])('of <message %s> is %s', (attrs, type) => {
    const message = parse('', attrs);
    const { isChat, isError, isGroupchat, isHeadline, isNormal } = message;
    expect(message.type).toBe(type);
    expect([isChat, isError, isGroupchat, isHeadline, isNormal]).toEqual(
      TYPES.map((other) => other === type),
    );
  });

  test('cannot be set to an unknown one', () => {
    const message = Message.create();
    expect(() => (message.type = 'shout' as never)).toThrow('"shout" is not a message type');
    expect(message.type).toBe('chat');
  });
});

describe.each(['body', 'subject'] as const)('%s', (name) => {
  const text = (content: string, attrs = '') => `<${name}${attrs}>${content}</${name}>`;
  const german = text('Hallo', ' xml:lang="de"');
  const english = text('Hello', ' xml:lang="en"');

  test.each([
    ['', '', undefined],
    [text(''), '', ''],
    [text(' a\n'), '', ' a\n'],
    [text('no', ' xmlns="n"'), '', undefined],
    [text('no', ' xmlns=""'), '', undefined],
    [german + text('Hi'), '', 'Hi'],
    [german + english, 'xml:lang="EN"', 'Hello'],
    [german + english, 'xml:lang="fr"', 'Hallo'],
  ])('is read from %j in <message %s>', (children, attrs, expected) => {
    expect(parse(children, attrs)[name]).toBe(expected);
  });

  test.each([null, 42])('cannot be set to %j', (value) => {
    expect(() => (parse(english)[name] = value as never)).toThrow(TypeError);
  });

  test('is set in the default language and removed in all', () => {
    const message = parse(german);
    message[name] = 'one';
    message[name] = 'two';
    expect(inner(message)).toBe(german + text('two'));
    message[name] = undefined;
    expect(inner(message)).toBe('');
  });
});

describe('thread', () => {
  test('is opaque text', () => {
    expect(parse('<thread parent="P"> 007 </thread>')).toMatchObject({
      thread: ' 007 ',
      parentThread: 'P',
    });
  });

  test('gets a UUID when it is new', () => {
    expect(Message.create().thread).toBeUndefined();
    expect(Message.create({ thread: true }).thread).toMatch(UUID);
    expect(Message.create({ parentThread: 'p' }).thread).toMatch(UUID);
  });

  test('is changed apart from its parent, and removed with it', () => {
    const message = parse('<thread parent="p">a</thread>');
    message.thread = 'b';
    expect(inner(message)).toBe('<thread parent="p">b</thread>');
    message.parentThread = undefined;
    expect(inner(message)).toBe('<thread>b</thread>');
    message.parentThread = 'q';
    message.thread = undefined;
    expect(inner(message)).toBe('');
  });
});

describe('chatState', () => {
  test.each(STATES)('%s replaces the old one', (state) => {
    const message = Message.create();
    message.chatState = state;
    expect(message.chatState).toBe(state);
    expect(inner(message)).toBe(`<${state} xmlns="${STATES_NS}"/>`);
  });

  test.each(['typing', '', null])('refuses %j and keeps the old one', (state) => {
    const message = Message.create();
    expect(() => (message.chatState = state as never)).toThrow(TypeError);
    expect(message.chatState).toBe('active');
  });

  test('is none when the name or the namespace is unknown', () => {
    expect(parse(`<typing xmlns="${STATES_NS}"/><gone/>`).chatState).toBeUndefined();
  });
});

describe('xhtml', () => {
  const WRAPPER_NS = 'http://jabber.org/protocol/xhtml-im';
  const markup = 'a &amp; <em>b</em><br/>';

  test.each([WRAPPER_NS, XHTML_NS])('is read from, and replaces, an <html> in %s', (namespace) => {
    const message = parse(
      `<html xmlns="${namespace}"><body xmlns="${XHTML_NS}">${markup}</body></html>`,
    );
    expect(message).toMatchObject({ xhtml: markup, body: undefined });
    message.xhtml = '<p>1</p><p>2</p>';
    expect(inner(message)).toBe(
      `<html xmlns="${WRAPPER_NS}"><body xmlns="${XHTML_NS}"><p>1</p><p>2</p></body></html>`,
    );
  });

  test.each(['<p>', '<i><b></i></b>', 'a & b', '</body><body>', '</body><!--'])(
    'refuses %s and keeps the old one',
    (fragment) => {
      const message = Message.create({ xhtml: markup });
      expect(() => (message.xhtml = fragment)).toThrow(XmlError);
      expect(message.xhtml).toBe(markup);
    },
  );
});

test('a form replaces the old one', () => {
  const message = Message.create({ type: 'normal', form: { type: 'form', title: 'Old' } });
  expect(message.form).toEqual({ type: 'form', title: 'Old', fields: [] });
  message.form = { type: 'cancel' };
  expect(inner(message)).toBe('<x xmlns="jabber:x:data" type="cancel"/>');
});

test('neither a change to the form that was read nor a setter that throws changes the message', () => {
  const message = Message.create({ to: 'a@x', from: 'b@x', body: 'b', form: { type: 'form' } });
  const before = String(message);
  message.form.title = 'Changed';
  for (const bad of [{ to: '@' }, { from: '@' }, { body: 42 }, { form: { type: 'odd' } }])
    expect(() => Object.assign(message, bad)).toThrow();
  expect([String(message), message.form.title]).toEqual([before, undefined]);
});

test('a message is delayed when it has a stamp', () => {
  const late = parse('<delay xmlns="urn:xmpp:delay" stamp="2024-01-02T03:04:05Z"/>');
  expect(late.delay?.stamp).toEqual(new Date('2024-01-02T03:04:05Z'));
  expect([late.isDelayed, parse('').isDelayed]).toEqual([true, false]);
});

describe('reply', () => {
  const received = (type: string) =>
    parse(
      '<body>Hi</body><thread parent="p">t</thread>',
      `type="${type}" id="1" from="ana@x/desk" to="me@x/code"`,
    );

  test.each([
    ['chat', 'chat', 'ana@x/desk'],
    ['normal', 'normal', 'ana@x/desk'],
    ['error', 'normal', 'ana@x/desk'],
    ['groupchat', 'groupchat', 'ana@x'],
  ])('to %s is %s, goes to %s and stays in the thread', (original, type, to) => {
    const reply = received(original).reply();
    expect(reply).toMatchObject({ type, thread: 't', parentThread: 'p', body: undefined });
    expect([reply.attr('to'), reply.attr('from')]).toEqual([to, 'me@x/code']);
    expect(reply.id).toMatch(UUID);
  });

  test('takes options', () => {
    const reply = received('chat').reply({ body: 'Yes', thread: 'u' });
    expect(reply).toMatchObject({ body: 'Yes', thread: 'u', parentThread: undefined });
  });
});

describe('a registered child', () => {
  const room = (children: string) => parse(`<x xmlns="${ROOM_NS}">${children}</x>`);
  const event = (children: string) =>
    parse(`<event xmlns="http://jabber.org/protocol/pubsub#event">${children}</event>`);

  test('picks a subclass, and a namesake does not', () => {
    expect(room('')).toBeInstanceOf(RoomUserMessage);
    expect(event('')).toBeInstanceOf(PubSubEvent);
    expect(parse('<x xmlns="n"/><event/>').constructor).toBe(Message);
  });

  test('that comes first decides', () => {
    const both = [inner(room('')), inner(event(''))];
    expect(parse(`<body/>${both.join('')}`)).toBeInstanceOf(RoomUserMessage);
    expect(parse(both.toReversed().join(''))).toBeInstanceOf(PubSubEvent);
  });

  test('can be added', () => {
    class Poll extends Message {}
    Message.register('x', 'urn:example:poll', Poll);
    const element = xml('message', {}, xml('x', { xmlns: 'urn:example:poll' }));
    expect(Message.from(element)).toBeInstanceOf(Poll);
    expect(Message.from(element).element).toBe(element);
    expect(room('')).toBeInstanceOf(RoomUserMessage);
    expect(() => Message.register('a', 'b', Date as never)).toThrow(TypeError);
  });

  test.each([
    ['', { invite: undefined, decline: undefined, password: undefined, statusCodes: [] }],
    [
      '<invite from="ana@x"><reason>Come</reason></invite><password>pw</password>',
      { invite: { from: Jid.parse('ana@x'), to: undefined, reason: 'Come' }, password: 'pw' },
    ],
    ['<decline to="ana@x"/>', { invite: undefined, decline: { to: Jid.parse('ana@x') } }],
    [
      '<status code="104"/><status/><status code="x"/><status code="170"/>',
      { statusCodes: [104, 170] },
    ],
  ])('of a room reads %j', (children, members) => {
    expect(room(children)).toMatchObject(members);
  });

  test.each([
    ['', { node: undefined, items: [], retractions: [], purge: false }],
    [
      '<items node="n"><item id="1" publisher="ana@x"> <p xmlns="m"/></item><item/></items>',
      {
        node: 'n',
        items: [
          { id: '1', publisher: Jid.parse('ana@x'), payload: { name: 'p' } },
          { id: undefined, payload: undefined },
        ],
      },
    ],
    ['<items node="n"><retract id="1"/><retract/></items>', { items: [], retractions: ['1'] }],
    ['<purge node="n"/>', { node: 'n', purge: true, isDeletion: false }],
    ['<delete node="n"/>', { node: 'n', purge: false, isDeletion: true }],
  ])('of pubsub reads %j', (children, members) => {
    expect(event(children)).toMatchObject(members);
  });
});
