import { expect, test } from 'vitest';
import { Message } from '../../../src/stanza/message';
import { readStanza } from '../../../src/stanza/read-stanza';
import { StanzaError } from '../../../src/stanza/stanza-error';
import { parseXml } from '../../../src/stanza/xml/parse-xml';

const NS = 'xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"';

const errorOf = (children: string) =>
  Message.parse(`<message type="error">${children}</message>`).error;

test.each(['message', 'presence', 'iq'])('an error goes back to the sender of a <%s>', (name) => {
  const stanza = readStanza(parseXml(`<${name} id="1" from="a@x/r" to="b@x"><c/></${name}>`));
  const answer = stanza?.asError('forbidden', 'auth', 'No');
  expect(answer?.constructor).toBe(stanza?.constructor);
  expect(String(answer)).toBe(
    `<${name} xmlns="jabber:client" type="error" id="1" to="a@x/r" from="b@x">` +
      `<error type="auth"><forbidden ${NS}/><text ${NS}>No</text></error></${name}>`,
  );
  expect(answer?.error).toMatchObject({ condition: 'forbidden', type: 'auth', text: 'No' });
});

test.each([
  ['', 'undefined-condition', 'cancel', undefined],
  [`<error type="later"><novel ${NS}/></error>`, 'undefined-condition', 'cancel', undefined],
  ['<error type="wait"><gone xmlns="n"/></error>', 'undefined-condition', 'wait', undefined],
  [`<error type="modify"><text ${NS}>Why</text><gone ${NS}/></error>`, 'gone', 'modify', 'Why'],
  [
    `<error><gone ${NS}/><text ${NS} xml:lang="de">Weg</text><text ${NS}>Away</text></error>`,
    'gone',
    'cancel',
    'Away',
  ],
])('%j is read as %s', (children, condition, type, text) => {
  expect(errorOf(children)).toBeInstanceOf(StanzaError);
  expect(errorOf(children)).toMatchObject({ condition, type, text });
});

test("an error keeps the application's own condition", () => {
  const error = errorOf(`<error><conflict ${NS}/><precondition-not-met xmlns="n"/></error>`);
  expect(error?.application?.name).toBe('precondition-not-met');
});

test('an error says in words what happened', () => {
  const error = new StanzaError('forbidden', 'auth', 'Visitors cannot speak');
  expect(error).toBeInstanceOf(Error);
  expect(error.message).toBe('You do not have permission to do this. (Visitors cannot speak)');
});

test('a stanza of another type has no error', () => {
  expect(Message.parse(`<message><error><gone ${NS}/></error></message>`).error).toBeUndefined();
});

test('an unknown condition or type cannot be sent', () => {
  expect(() => Message.create().asError('oops' as never, 'cancel')).toThrow(TypeError);
  expect(() => Message.create().asError('gone', 'oops' as never)).toThrow(TypeError);
});
