import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scriptedAccount, sharedView } from '../../../support/account';
import { reacts, retracts } from '../../../support/messages/wire';
import { MAM, scriptedArchive } from '../../../support/scripted/archive';

const ANA = 'ana@example.test';
const BEN = 'ben@example.test';
const START = Date.UTC(2026, 0, 1);

const event = fc.record({
  kind: fc.constantFrom(
    'text',
    'text',
    'correction',
    'correction',
    'forged correction',
    'receipt',
    'error',
    'reaction',
    'reaction',
    'retraction',
    'marker',
  ),
  own: fc.boolean(),
  target: fc.nat(),
  body: fc.constantFrom('ok', 'no', 'maybe'),
  seconds: fc.constantFrom(0, 0, 0, 1),
  originId: fc.boolean(),
});

/** The conversation as the server's archive has it, and the history that it must give. */
function play(events) {
  const history = [];
  const references = [];
  const entries = [];
  let stamp = START;
  events.forEach(({ kind, own, target, body, seconds, originId }, n) => {
    const id = `m${n}`;
    const reference = references[target % references.length];
    const say = (isOwn, inner, attrs = `type="chat" id="${id}"`) => {
      const [from, to] = isOwn ? [ANA, BEN] : [BEN, ANA];
      const origin = originId ? `<origin-id xmlns="urn:xmpp:sid:0" id="${id}"/>` : '';
      const xml = `<message xmlns="jabber:client" ${attrs} from="${from}/a" to="${to}">${inner}${origin}</message>`;
      entries.push({ id: `s${n}`, stamp: (stamp += seconds * 1000), own: isOwn, xml });
    };
    const replace = `<body>${body} ${n}</body><replace xmlns="urn:xmpp:message-correct:0" id="${reference?.id}"/>`;

    if (kind === 'text' || !reference) {
      say(own, `<body>${body}</body>`);
      const message = {
        own,
        sentAt: stamp,
        versions: [{ body, status: own ? 'sent' : 'delivered' }],
        reactions: {},
      };
      history.push(message);
      references.push({ id, message, version: message.versions[0] });
    } else if (kind === 'correction') {
      const { message } = reference;
      const version = { body: `${body} ${n}`, status: message.own ? 'sent' : 'delivered' };
      say(message.own, replace);
      message.versions.push(version);
      references.push({ id, message, version });
    } else if (kind === 'forged correction') {
      say(!reference.message.own, replace);
    } else if (kind === 'reaction') {
      const emojis = { ok: ['👍'], no: [], maybe: ['🎉', '👍'] }[body];
      say(own, reacts(reference.id, ...emojis));
      reference.message.reactions[own ? ANA : BEN] = emojis;
    } else if (kind === 'retraction') {
      say(own, `${retracts(reference.id)}<body>fallback</body>`);
      if (own === reference.message.own) reference.message.retracted = true;
    } else if (kind === 'marker') {
      say(false, `<displayed xmlns="urn:xmpp:chat-markers:0" id="${reference.id}"/>`);
      for (const one of reference.message.own
        ? history.slice(0, history.indexOf(reference.message) + 1)
        : [])
        one.seen = one.own;
    } else if (kind === 'receipt') {
      say(false, `<received xmlns="urn:xmpp:receipts" id="${reference.id}"/>`);
      reference.version.status = 'delivered';
    } else {
      say(false, '', `type="error" id="${reference.id}"`);
      if (reference.version.status === 'sent') reference.version.status = 'failed';
    }
  });
  const expected = history.map(({ own, sentAt, versions, reactions, retracted, seen }) => {
    const { body, status } = versions.at(-1);
    const counted = ['🎉', '👍']
      .map((emoji) => ({
        emoji,
        from: [ANA, BEN].filter((who) => reactions[who]?.includes(emoji)),
      }))
      .filter(({ from }) => from.length > 0 && !retracted);
    return {
      body: retracted ? '' : body,
      status: seen && status !== 'failed' ? 'read' : status,
      direction: own ? 'out' : 'in',
      sentAt,
      edited: versions.length > 1 && !retracted,
      reactions: counted.length > 0 ? counted : undefined,
      retracted: retracted && {},
    };
  });
  return {
    entries,
    expected,
    texts: history.map(({ versions, retracted }) =>
      versions.map(({ body }) => (retracted ? '' : body)),
    ),
  };
}

function copyOf({ id, own, xml }, asCarbon) {
  const stamped = xml.replace(
    /<\/message>$/,
    `<stanza-id xmlns="urn:xmpp:sid:0" by="${ANA}" id="${id}"/></message>`,
  );
  if (!own && !asCarbon) return stamped;
  const name = own ? 'sent' : 'received';
  return `<message from="${ANA}"><${name} xmlns="urn:xmpp:carbons:2"><forwarded xmlns="urn:xmpp:forward:0">${stamped}</forwarded></${name}></message>`;
}

it('a conversation gives one history, in whatever order and however often its three sources deliver it', async () => {
  const scenario = fc.record({
    events: fc.array(event, { minLength: 4, maxLength: 16, size: 'max' }),
    /** How much of it is old history to this device; the rest is missed. */
    old: fc.nat(16),
    pageSize: fc.integer({ min: 1, max: 5 }),
    /** What comes live or as a carbon before each page, and after the last. */
    bursts: fc.array(fc.array(fc.tuple(fc.nat(), fc.boolean()), { maxLength: 8 }), {
      minLength: 3,
      maxLength: 8,
    }),
  });

  await fc.assert(
    fc.asyncProperty(scenario, async ({ events, old, pageSize, bursts }) => {
      const { entries, expected, texts } = play(events);
      const left = [...bursts];
      const archive = scriptedArchive(entries.slice(0, old), pageSize);
      // As on a real server, whatever is delivered is in the archive, and so is all that came before it.
      function burst(client) {
        const written = archive.queries.length > 1 ? entries : archive.entries;
        for (const [at, asCarbon] of (written.length > 0 && left.shift()) || []) {
          const index = at % written.length;
          if (index >= archive.entries.length) archive.entries = entries.slice(0, index + 1);
          client.write(copyOf(entries[index], asCarbon));
        }
      }
      archive.before = burst;
      const { account, client } = await scriptedAccount({ supports: MAM, answer: archive.answer });
      await account.synced();
      archive.entries = entries;
      await account.synced();
      while (left.length > 0) burst(client);
      await account.synced();

      expect(await sharedView(account, BEN)).toMatchObject(expected);
      const versions = await Promise.all(
        (await account.all(BEN)).map(({ id }) => account.versions(id)),
      );
      expect(versions.map((all) => all.map(({ body }) => body))).toEqual(texts);
      await account.close();
    }),
    {
      seed: Number(process.env.NATTER_SEED ?? 1),
      numRuns: Number(process.env.NATTER_RUNS ?? 30),
      // Reports the failing case even if there is no time to shrink it.
      interruptAfterTimeLimit: 500_000,
      markInterruptAsFailure: true,
    },
  );
}, 600_000);
