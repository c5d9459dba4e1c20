/** Never run: guard-types.test.ts hands this file to the type checker. */
import { Dispatcher, type Handler, type Registration } from '../../../src/handlers/dispatcher';
import { call, finder, instanceOf, type Guard } from '../../../src/handlers/guards';
import { Jid } from '../../../src/stanza/addresses/jid';
import { Iq } from '../../../src/stanza/iq';
import { Message, PubSubEvent, RoomUserMessage } from '../../../src/stanza/message';
import { StanzaRouter } from '../../../src/stanza/router';
import { Stanza } from '../../../src/stanza/stanza';
import { child } from '../../../src/stanza/xml/child';
import type { Element, XmlNode } from '../../../src/stanza/xml/element';
import { xpath } from '../../../src/stanza/xml/xpath';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? 1 : 2;
declare function is<Wanted>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Wanted> extends 1 ? [] : [never]
) => void;
declare function ignore(): void;

interface Note {
  name: string;
  length: number;
  sender: string;
  direction: 'in' | 'out';
  tags: string[];
  topic?: string;
  size(): number;
}
type Change = { kind: 'text'; body: string } | { kind: 'read'; upTo: number };
interface Channels {
  note: Note;
  change: Change;
  message: Message;
  stanza: Stanza;
}

const handlers = new Dispatcher<Channels>();
const ana = Jid.parse('ana@example.org');

// Channels
handlers.on('note', (note) => is<Note>()(note));
handlers.on('note', [], (note) => is<Note>()(note), { priority: 1, once: true });
handlers.onAny((event) => is<Channels[keyof Channels]>()(event));
// @ts-expect-error no such channel
handlers.on('nope', ignore);
// @ts-expect-error the wrong event for the channel
handlers.trigger('note', ana);
// @ts-expect-error the check of types is itself able to fail
handlers.on('note', (note) => is<Message>()(note));

// Keys
handlers.on('message', ['isChat', { body: /^!deploy/ }], (message) => is<Message>()(message));
handlers.on('note', ['size', 'topic', { size: 3 }], ignore);
// @ts-expect-error a misspelt property
handlers.on('message', ['isChta'], ignore);
// @ts-expect-error a misspelt property, although a string has a length as a note does
handlers.on('note', ['nmae'], ignore);
// @ts-expect-error a method that needs arguments
handlers.on('message', ['attr'], ignore);
// @ts-expect-error a misspelt key
handlers.on('message', [{ bdoy: 'x' }], ignore);
// @ts-expect-error a misspelt key beside a right one
handlers.on('message', [{ type: 'chat', bdoy: 'x' }], ignore);
// @ts-expect-error the same among alternatives
handlers.on('message', [['isChat', { type: 'chat', bdoy: 'x' }]], ignore);
// @ts-expect-error the same beside a function
handlers.on('message', [(message) => message.isChat, { type: 'chat', bdoy: 'x' }], ignore);

// Values
handlers.on('message', [{ from: 'a@b', to: ana, type: ['chat', 'normal'] }], ignore);
handlers.on('message', [{ from: [/@example\.org/, ana], subject: undefined }], ignore);
handlers.on('note', [{ sender: ana, tags: [['a', 'b']] }], ignore);
handlers.on('change', [{ kind: 'text' }], ignore);
// @ts-expect-error not a message type
handlers.on('message', [{ type: 'shout' }], ignore);
// @ts-expect-error not a message type, in a list
handlers.on('message', [{ type: ['chat', 'shout'] }], ignore);
// @ts-expect-error a number for text
handlers.on('message', [{ body: 1 }], ignore);
// @ts-expect-error an expression for a boolean
handlers.on('message', [{ isChat: /true/ }], ignore);
// @ts-expect-error text for a method that gives a number
handlers.on('note', [{ size: '3' }], ignore);
// @ts-expect-error a list means one of these, and no string equals a list of tags
handlers.on('note', [{ tags: ['a'] }], ignore);

// call
handlers.on('message', [call('attr', ['name'], 'gone'), call('attr', ['id'], [/a/, 'b'])], ignore);
// @ts-expect-error no such method
handlers.on('message', [call('atrr', ['name'], 'gone')], ignore);
// @ts-expect-error the wrong argument
handlers.on('message', [call('attr', [1], 'gone')], ignore);
// @ts-expect-error the wrong result
handlers.on('message', [call('attr', ['name'], 1)], ignore);

// Functions and narrowing
handlers.on('note', [(note) => is<Note>()(note), [(note) => note.length > 1]], ignore);
handlers.on('stanza', [instanceOf(Message), 'id'], (message) => is<Message>()(message));
handlers.on('message', [instanceOf(Stanza)], (message) => is<Message>()(message));
handlers.on('stanza', [[instanceOf(Iq), instanceOf(Message)]], (s) => is<Iq | Message>()(s));
handlers.on('stanza', [[instanceOf(Iq), 'isError']], (stanza) => stanza.id);
handlers.onAny([instanceOf(PubSubEvent)], (event) => is<PubSubEvent>()(event));
handlers.onAny([instanceOf(Jid)], (jid) => jid.domain);
handlers.on('change', [(change) => change.kind === 'read'], (change) => is<number>()(change.upTo));
handlers.on('message', [(m): m is Message & { body: string } => m.body !== undefined], (message) =>
  is<string>()(message.body),
);
// @ts-expect-error one alternative does not narrow
handlers.on('stanza', [[instanceOf(Iq), 'isError']], (stanza) => stanza.payload);
// @ts-expect-error a predicate for another event, although a function has a name as a note does
handlers.on('note', [(message: Message) => message.isChat], ignore);
// @ts-expect-error a handler for a subclass, without a guard for it
handlers.on('message', ['isChat'], (message: RoomUserMessage) => message.invite);

// Finders
const firstTag = finder('tag', (note: Note) => note.tags[0]);
handlers.on('note', [firstTag, 'name'], (_, tag) => is<string>()(tag));
handlers.on('note', [finder('n', (note: Note) => note.size())], (_, n) => is<number>()(n));
handlers.on('note', [[firstTag, 'name']], (_, tag) => is<string | undefined>()(tag));
handlers.on('note', ['name'], (_, nothing) => is<undefined>()(nothing));
handlers.on('message', [(m) => m.isChat, child('a', 'b')], (_, a) => is<Element>()(a));
handlers.on('message', [[child('a', 'b'), child('c', 'd')]], (_, a) => is<Element>()(a));
handlers.on('message', [child('a', 'b'), xpath('*')], (_, nodes) => is<XmlNode[]>()(nodes));
// @ts-expect-error a note has no element
handlers.on('note', [child('a', 'b')], ignore);

// A list that is passed on
export function onNote(guards: Guard<Note>[], handler: Handler<Note>): Registration {
  handlers.clear('note', guards);
  return handlers.on('note', guards, handler);
}
onNote(['name', { direction: 'in' }, [(note) => note.length, firstTag]], (note) => note.name);
// @ts-expect-error a misspelt key beside a right one
onNote([{ direction: 'in', nmae: 'x' }], ignore);
// @ts-expect-error a misspelt property
onNote(['nmae'], ignore);
// @ts-expect-error a predicate for another event
onNote([(message: Message) => message.isChat], ignore);

// The router
const router = new StanzaRouter(ignore);
router.on('roomUser', ['invite'], (message) => is<RoomUserMessage>()(message));
router.on('iq', [{ type: 'get' }, child('ping', 'urn:xmpp:ping')], (iq, ping) => iq.result(ping));
router.before([instanceOf(Message)], (message) => is<Message>()(message));
router.after([], (stanza) => is<Stanza>()(stanza));
// @ts-expect-error a presence has no body
router.on('presence', [{ show: 'away', body: 'x' }], ignore);
