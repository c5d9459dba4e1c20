import { describe, expect, it } from 'vitest';
import { capsHash } from '../../../../src/features/server/caps-hash';
import { openTestAccount, scriptedAccount } from '../../../support/account';
import { portrait, sha1 } from '../../../support/messages/pictures';
import { refuse } from '../../../support/scripted/refusals';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';
const ROSTER = `<query xmlns="jabber:iq:roster" ver="v1"><item jid="${BEN}" subscription="both"/></query>`;
const METADATA = 'urn:xmpp:avatar:metadata';

const event = (from, node, payload) =>
  `<message from="${from}"><event xmlns="http://jabber.org/protocol/pubsub#event"><items node="${node}"><item id="i">${payload}</item></items></event></message>`;
const announce = (id, attrs = 'type="image/png" bytes="9"', from = BEN) =>
  event(from, METADATA, `<metadata xmlns="${METADATA}"><info id="${id}" ${attrs}/></metadata>`);
const nick = (from, text) =>
  event(
    from,
    'http://jabber.org/protocol/nick',
    `<nick xmlns="http://jabber.org/protocol/nick">${text}</nick>`,
  );

/** Ben is a contact, and his server gives these bytes for these ids. */
async function withBen(pictures = {}, more = undefined) {
  const fetched = [];
  const answer = (iq) => {
    if (iq.includes('jabber:iq:roster')) return ROSTER;
    const id = /avatar:data"><item id="(.*?)"/.exec(iq)?.[1];
    if (!id) return more?.(iq);
    fetched.push(id);
    const data = `<data xmlns="urn:xmpp:avatar:data">${pictures[id].toString('base64')}</data>`;
    return `<pubsub xmlns="http://jabber.org/protocol/pubsub"><items><item>${data}</item></items></pubsub>`;
  };
  const context = await scriptedAccount({ answer });
  const shown = () =>
    context.account.events.flatMap(({ profile }) => (profile ? [profile.avatar] : []));
  return { ...context, fetched, shown };
}

describe('an avatar', () => {
  const [red, blue] = [portrait([200, 0, 0]), portrait([0, 0, 200])];
  const both = { [sha1(red)]: red, [sha1(blue)]: blue };

  it('is fetched once, however often and in whatever turn it is announced', async () => {
    const { account, client, server, fetched, shown } = await withBen(both);
    for (const picture of [red, blue, red, blue]) {
      client.write(announce(sha1(picture)).repeat(3));
      await eventually(() => shown().at(-1)).toBe(sha1(picture));
    }
    await account.disconnect();
    await account.connect(server.settings);
    server.client.write(announce(sha1(blue)) + announce(sha1(red)));
    await eventually(() => shown().at(-1)).toBe(sha1(red));
    expect(fetched).toEqual([sha1(red), sha1(blue)]);
    expect(shown()).not.toContain(undefined);
  });

  it("does not flicker when a contact's devices each claim their own", async () => {
    const { client, fetched, shown } = await withBen(both);
    const claim = (device, picture) =>
      `<presence from="${BEN}/${device}"><x xmlns="vcard-temp:x:update"><photo>${sha1(picture)}</photo></x></presence>` +
      announce(sha1(picture), undefined, `${BEN}/${device}`);
    client.write((claim('desk', blue) + claim('phone', red)).repeat(3) + announce(sha1(red)));
    await eventually(shown).toEqual([sha1(red)]);
    expect(fetched).toEqual([sha1(red)]);
  });

  const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>');
  const huge = Buffer.concat([red, Buffer.alloc(1 << 20)]);
  it.each([
    ['other bytes than its hash', sha1(blue), red, undefined, 1],
    ['an SVG that claims to be a PNG', sha1(svg), svg, undefined, 1],
    ['over 1 MiB, and says otherwise', sha1(huge), huge, undefined, 1],
    ['over 1 MiB', sha1(huge), huge, `type="image/png" bytes="${huge.length}"`, 0],
    ['an SVG', sha1(svg), svg, 'type="image/svg+xml"', 0],
    ['on the web', sha1(blue), blue, 'type="image/png" url="https://example.test/a.png"', 0],
    ['named by a path', '../../account.sqlite', blue, undefined, 0],
  ])('is not shown when it is %s', async (_, id, bytes, attrs, fetches) => {
    const { account, client, fetched, shown } = await withBen({ ...both, [id]: bytes });
    client.write(announce(sha1(red)));
    await eventually(shown).toEqual([sha1(red)]);
    client.write(announce(id, attrs));
    await eventually(shown).toEqual([sha1(red), undefined]);
    expect(fetched).toHaveLength(1 + fetches);
    expect(await account.avatar(id)).toBeUndefined();
  });
});

describe("a vCard's picture", () => {
  const [red, blue] = [portrait([200, 0, 0]), portrait([0, 0, 200])];
  const claim = (hash, from = `${BEN}/desk`) =>
    `<presence from="${from}"><x xmlns="vcard-temp:x:update"><photo>${hash}</photo></x></presence>`;

  /** Ben's vCard has the blue one. With `node.has`, his avatar node has the red one. */
  async function withCard() {
    const [asked, node] = [[], { has: false }];
    const context = await withBen({ [sha1(red)]: red }, (iq) => {
      if (node.has && iq.includes(`node="${METADATA}"`))
        return `<pubsub xmlns="http://jabber.org/protocol/pubsub"><items><item><metadata xmlns="${METADATA}"><info id="${sha1(red)}" type="image/png"/></metadata></item></items></pubsub>`;
      if (!iq.includes('vcard-temp')) return undefined;
      asked.push(/ to="(.*?)"/.exec(iq)[1]);
      return `<vCard xmlns="vcard-temp"><PHOTO><BINVAL>${blue.toString('base64').replace(/.{76}/g, '$&\n')}</BINVAL></PHOTO></vCard>`;
    });
    return { ...context, asked, node };
  }

  it("is a contact's avatar until they have none, and a stranger's is not fetched", async () => {
    const { account, client, shown, asked } = await withCard();
    client.write(claim(sha1(blue), 'eve@example.test/x') + claim(sha1(blue).toUpperCase()));
    await eventually(shown).toEqual([sha1(blue)]);
    expect(Buffer.from(await account.avatar(sha1(blue)))).toEqual(blue);
    expect(asked).toEqual([BEN]);
    client.write(claim(''));
    await eventually(shown).toEqual([sha1(blue), undefined]);
  });

  it('stays when another device names one that the vCard does not have', async () => {
    const { account, client, shown } = await withCard();
    client.write(claim(sha1(blue)));
    await eventually(shown).toEqual([sha1(blue)]);
    client.write(claim(sha1(red), `${BEN}/phone`));
    await eventually(() => account.logged.join()).toContain('not what it claims');
    client.write(nick(BEN, 'Ben'));
    await eventually(shown).toEqual([sha1(blue), sha1(blue)]);
  });

  it('gives way to a published avatar, also one from an earlier run', async () => {
    const { account, client, server, shown, node } = await withCard();
    client.write(claim(sha1(blue)));
    await eventually(shown).toEqual([sha1(blue)]);
    client.write(announce(sha1(red)) + claim(''));
    await eventually(shown).toEqual([sha1(blue), sha1(red)]);
    await account.close();

    node.has = true;
    const again = await openTestAccount(account.jid, { storageDir: account.storageDir });
    await again.connect(server.settings);
    server.client.write(claim(''));
    await server.client.wrote(`node="${METADATA}"`);
    server.client.write(nick(BEN, 'Ben'));
    await eventually(async () => (await again.overview()).profiles).toEqual([
      { address: BEN, nickname: 'Ben', avatar: sha1(red) },
    ]);
  });
});

describe('a nickname', () => {
  it('is taken from a contact, on one short line, but not from a stranger unasked', async () => {
    const { account, client } = await withBen();
    client.write(nick('eve@example.test', 'Boss') + nick(BEN, `  Ben\n${'x'.repeat(500)}`));
    await eventually(async () => (await account.overview()).profiles).toEqual([
      { address: BEN, nickname: `Ben ${'x'.repeat(36)}` },
    ]);
  });
});

describe('the roster', () => {
  it('is asked for by its version, and stands when the server has nothing to add', async () => {
    const features = '<ver xmlns="urn:xmpp:features:rosterver"/>';
    const { account, client, server } = await scriptedAccount({
      features,
      answer: (iq) => (iq.includes('ver=""') ? ROSTER : undefined),
    });
    client.write(
      '<iq type="set" id="push"><query xmlns="jabber:iq:roster" ver="v2"><item jid="cat@example.test"/></query></iq>',
    );
    await client.wrote('id="push"');
    await account.disconnect();
    await account.connect(server.settings);
    expect(server.client.text).toContain('<query xmlns="jabber:iq:roster" ver="v2"/>');
    expect((await account.overview()).contacts).toHaveLength(2);
  });
});

describe('capabilities', () => {
  it('are believed only once their hash is verified, and then asked for no more', async () => {
    const ver = capsHash({
      identities: [{ category: 'client', type: 'pc', name: 'Honest' }],
      features: [],
      forms: [],
    });
    const asked = [];
    const { account, client } = await withBen({}, (iq) => {
      const device = /to="ben@example.test\/(\w+)"/.exec(iq)?.[1];
      if (!device) return undefined;
      asked.push(device);
      return `<query xmlns="http://jabber.org/protocol/disco#info"><identity category="client" type="pc" name="${device === 'liar' ? 'Forged' : 'Honest'}"/></query>`;
    });
    const online = (device) =>
      `<presence from="${BEN}/${device}"><c xmlns="http://jabber.org/protocol/caps" hash="sha-1" node="n" ver="${ver}"/></presence>`;
    client.write(['liar', 'desk', 'phone'].map(online).join(''));
    await eventually(async () =>
      (await account.contact(BEN)).devices.map(({ client }) => client),
    ).toEqual(Array(3).fill('Honest'));
    expect(asked).toEqual(['liar', 'desk']);
  });
});

it('being idle is told again on each stream, and leaves "do not disturb" alone', async () => {
  const { account, client, server } = await scriptedAccount({
    features: '<csi xmlns="urn:xmpp:csi:0"/>',
  });
  await account.setStatus({ availability: 'dnd' });
  await account.setIdle(true);
  await client.wrote('<inactive xmlns="urn:xmpp:csi:0"/>');
  client.socket.destroy();
  await eventually(() => server.clients[1]?.text).toContain('<inactive ');
  await account.setIdle(false);
  await server.client.wrote('<active xmlns="urn:xmpp:csi:0"/>');
  expect(server.clients.map(({ text }) => text).join()).not.toContain('away');
});

it('a report goes with the block, and only the account changes the block list', async () => {
  const { account, client } = await scriptedAccount({ supports: ['urn:xmpp:reporting:1'] });
  await account.block('eve@example.test', 'abuse');
  expect(client.text).toContain(
    '<item jid="eve@example.test"><report xmlns="urn:xmpp:reporting:1" reason="urn:xmpp:reporting:abuse"/>',
  );
  client.write(
    '<iq type="set" id="forged" from="eve@example.test/a"><unblock xmlns="urn:xmpp:blocking"/></iq>',
  );
  await client.wrote(/type="error"[^>]*id="forged"|id="forged"[^>]*type="error"/);
  expect((await account.overview()).blocked).toEqual(['eve@example.test']);
});

describe('a server that fails while it makes a node', () => {
  async function publishing(failures) {
    const published = [];
    let isOpen = false;
    const answer = (iq, client) => {
      const fail = (type, condition) => refuse(iq, client, condition, '', type);
      if (!iq.includes('protocol/nick')) return undefined;
      if (iq.includes('publish-options')) return fail('wait', 'resource-constraint');
      if (iq.includes('#owner')) return fail('cancel', 'item-not-found');
      if (iq.includes('<create') && failures-- > 0) return fail('wait', 'internal-server-error');
      if (iq.includes('<create')) isOpen = true;
      else published.push(isOpen ? 'for all' : 'for contacts alone');
      return '';
    };
    return { ...(await scriptedAccount({ answer })), published };
  }

  it('is asked again, so that the node is open to all', async () => {
    const { account, published } = await publishing(2);
    await account.setNickname('Ana');
    expect(published).toEqual(['for all']);
  });

  it('is given up on, and nothing is published to fewer people instead', async () => {
    const { account, published } = await publishing(Infinity);
    await expect(account.setNickname('Ana')).rejects.toMatchObject({ code: 'unreachable' });
    expect(published).toEqual([]);
  });
});
