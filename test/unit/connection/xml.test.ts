import v8 from 'node:v8';
import vm from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StreamParser } from '../../../src/connection/stream-parser';
import { LIMITS } from '../../../src/model/limits';
import { Message } from '../../../src/stanza/message';
import { serialize } from '../../../src/stanza/xml/element';
import { online } from '../../support/connection';

const HEADER =
  "<?xml version='1.0'?><stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams'>";
const message = (body) => `<message from="ben@example.test/a"><body>${body}</body></message>`;
const nested = (levels) =>
  `<message>${'<a>'.repeat(levels - 1)}${'</a>'.repeat(levels - 1)}</message>`;

/** What the parser makes of the bytes, cut at these places. */
function parse(text, cuts = []) {
  const seen = [];
  const parser = new StreamParser(false, {
    incoming: ({ element, dropped }) => seen.push(dropped ?? serialize(element)),
    broken: (reason) => seen.push(`broken: ${reason}`),
  }).on('end', () => seen.push('end'));
  const bytes = Buffer.concat([Buffer.from(HEADER), Buffer.from(text)]);
  const places = [0, ...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b), bytes.length];
  for (let at = 1; at < places.length; at++)
    parser.write(bytes.subarray(places[at - 1], places[at]));
  return seen;
}

describe('the stream parser', () => {
  const TRICKY =
    `${message('😺 größe 日本語')} \n<!-- <message> -->` +
    `<presence a='>' b="/>'"/>${message('a<![CDATA[</body>]]]>b<!-- > -->c<?pi > ?>d')}` +
    `<iq id='1' ></iq >${message('&nbsp;')}${nested(101)}</stream:stream>`;

  it('reads the same wherever the chunks are cut', () => {
    const whole = parse(TRICKY);
    expect(whole).toHaveLength(7);
    expect(whole[2]).toContain('a&lt;/body&gt;]bcd');
    expect(
      parse(
        TRICKY,
        Array.from({ length: 2000 }, (_, at) => at),
      ),
    ).toEqual(whole);
    fc.assert(
      fc.property(
        fc.array(fc.nat(2000)),
        (cuts) => void expect(parse(TRICKY, cuts)).toEqual(whole),
      ),
      { seed: 1, numRuns: 200 },
    );
  });

  it('keeps to the limits exactly', () => {
    const sized = (bytes) => message('x'.repeat(bytes - message('').length));
    expect(parse(nested(LIMITS.incomingStanzaDepth))[0]).toMatch(/^<message/);
    expect(parse(nested(LIMITS.incomingStanzaDepth + 1))).toEqual([
      'it is more than 100 levels deep',
    ]);
    expect(parse(sized(LIMITS.incomingStanzaBytes), [5000])[0].slice(0, 8)).toBe('<message');
    expect(parse(sized(LIMITS.incomingStanzaBytes + 1), [5000])).toEqual([
      'it is larger than 8 MiB',
    ]);
  });

  it('neither throws nor fails in its own code on seeded noise', () => {
    const pieces = [
      '<',
      '>',
      '/',
      '</',
      '/>',
      '<a',
      '<b:c',
      '</a>',
      ' x="',
      '"',
      "'",
      '=',
      '&',
      '&#0;',
      '<![CDATA[',
      ']]>',
      '<!--',
      '-->',
      '<?',
      '?>',
      '<!',
      '\0',
      'é',
      ' ',
      ' xmlns=""',
      message('hi'),
    ];
    const noise = fc.array(
      fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'binary', maxLength: 3 })),
      { size: 'medium' },
    );
    fc.assert(
      fc.property(noise, fc.array(fc.nat(500)), (parts, cuts) => {
        const seen = parse(parts.join(''), cuts);
        expect(seen).not.toContain('broken: Natter failed on it');
        expect(seen).toEqual(parse(parts.join('')));
      }),
      { seed: 2, numRuns: 3000 },
    );
  });

  it('keeps no white space, old chunk or oversized stanza alive', async () => {
    v8.setFlagsFromString('--expose-gc');
    const gc = vm.runInNewContext('gc');
    const kept = [];
    const parser = new StreamParser(false, {
      incoming: (item) => kept.push(item),
      broken: expect.unreachable,
    });
    const chunks = [];
    const feed = (text) => {
      const chunk = Buffer.alloc(Buffer.byteLength(text), text);
      chunks.push(new WeakRef(chunk.buffer));
      parser.write(chunk);
    };
    for (const text of [
      HEADER,
      ' '.repeat(9000),
      message('kept') + ' '.repeat(9000),
      '<message><body>',
      'x'.repeat(9 << 20),
    ])
      feed(text);

    await expect.poll(() => (gc(), chunks.filter((chunk) => chunk.deref()).length)).toBe(0);
    feed('</body></message>');
    expect(kept.map(({ element }) => element.parent)).toEqual([null, null]);
  });
});

describe('reading from the server', () => {
  it.each([
    ['an unknown entity', message('private &nbsp;')],
    ['a forbidden character reference', message('private &#1;')],
    ['a raw control character', message('private \u0001')],
    ['an unbound prefix', '<message><p:private/></message>'],
    ['a sender that is no address', '<message from="a@"><body>private</body></message>'],
    ['5,000 levels', nested(5000)],
    ['16 MB', message('private '.repeat(2_000_000))],
  ])('drops a stanza with %s, logs it without its text, and goes on', async (_, bad) => {
    const { connection, client, server } = await online();
    client.write(message('before') + bad + message('after'));
    await expect.poll(connection.bodies, { timeout: 20_000 }).toEqual(['before', 'after']);
    expect(connection.received).toHaveLength(2);
    expect(connection.logged.filter((line) => line.startsWith('Dropped'))).toHaveLength(1);
    expect(connection.logged.join()).not.toContain('private');
    expect(server.clients).toHaveLength(1);
  });

  it('reconnects after tags that do not match', async () => {
    const { connection, client, server } = await online();
    client.write('<message><body>oops</message>');
    await expect
      .poll(() => [server.clients.length, connection.state.status])
      .toEqual([2, 'online']);
    expect(connection.logged.join()).toMatch(/tags do not match/);
  });

  it('goes on after a handler throws', async () => {
    const { connection, client } = await online();
    connection.stanzas.on('message', ({ body }) => {
      throw new Error(`Cannot read ${body}`);
    });
    client.write(message('private') + message('two'));
    await expect.poll(connection.bodies).toEqual(['private', 'two']);
    expect(connection.logged.join()).toMatch(/handler failed/);
    expect(connection.logged.join()).not.toContain('private');
  });

  it('keeps a character that is split between two packets', async () => {
    const { connection, client } = await online();
    const bytes = Buffer.from(message('first') + message('😺'));
    const middle = bytes.indexOf('😺') + 2;
    client.write(bytes.subarray(0, middle));
    await expect.poll(connection.bodies).toEqual(['first']);
    client.write(bytes.subarray(middle));
    await expect.poll(connection.bodies).toEqual(['first', '😺']);
  });

  it('matches by namespace, not by prefix or name', async () => {
    const { connection, client } = await online();
    client.write(
      '<message xmlns="urn:other"><body>no stanza</body></message>' +
        '<c:message xmlns:c="jabber:client"><body xmlns="urn:other">no body</body><c:body>yes</c:body><h:x/></c:message>',
    );
    await expect.poll(connection.bodies).toEqual(['yes']);
    expect(connection.received[0].child('x', 'urn:header')).toBeDefined();
  });
});

describe('writing to the server', () => {
  const to = 'ben@example.test';

  it('leaves out the characters that XML forbids', async () => {
    const { connection, client } = await online();
    connection.send(Message.create({ to, body: '\u001b[1mbold\uffff\ud800 <😺>' }));
    await client.wrote('<body>[1mbold &lt;😺&gt;</body>');
  });

  it.each([
    ['64 KiB', '', 64 * 1024],
    [
      '256 KiB',
      '<limits xmlns="urn:xmpp:stream-limits:0"><max-bytes>262144</max-bytes></limits>',
      256 * 1024,
    ],
  ])('refuses a stanza over %s and names the limit', async (limit, features, bytes) => {
    const { connection, client } = await online({ features });
    expect(() => connection.send(Message.create({ to, body: 'é'.repeat(bytes / 2) }))).toThrow(
      `limit for one message is ${limit}`,
    );
    connection.send(Message.create({ to, body: `${'x'.repeat(bytes - 300)}end` }));
    await client.wrote(/end<\/body>/);
    expect(client.text).not.toContain('é');
  });
});
