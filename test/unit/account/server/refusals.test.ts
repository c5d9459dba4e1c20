import { describe, expect, it } from 'vitest';
import { openTestAccount, scriptedAccount } from '../../../support/account';
import { stanzaError } from '../../../support/messages/wire';
import { refuse } from '../../../support/scripted/refusals';
import { ROOM, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';
const PUBSUB = 'http://jabber.org/protocol/pubsub';
const WITH_NODES = [`${PUBSUB}#publish-options`];
const roster = (items) => `<query xmlns="jabber:iq:roster">${items}</query>`;
const push = (attrs) => `<iq type="set" id="push">${roster(`<item jid="${BEN}" ${attrs}/>`)}</iq>`;
const toldOf = (account, pattern) =>
  eventually(() => account.notices).toContainEqual(expect.stringMatching(pattern));

describe('a refusal at login', () => {
  it.each([
    ['jabber:iq:roster', 'contacts'],
    ['urn:xmpp:blocking', 'blocked'],
    ['urn:xmpp:carbons:2', 'copy messages'],
    ['storage:bookmarks', 'bookmarks'],
    ['disco#info', 'what your account can do'],
    ['<publish ', 'encryption keys'],
    ['urn:xmpp:mds', 'how far you have read'],
  ])('of %s is told with its reason', async (request, words) => {
    const { account } = await scriptedAccount({
      supports: WITH_NODES,
      answer: (iq, client) =>
        iq.includes(request) ? refuse(iq, client, 'forbidden', 'Account suspended') : undefined,
    });
    await toldOf(account, new RegExp(`${words}.*Account suspended`));
  });

  it('that may pass is asked again, and what a server merely lacks is no news', async () => {
    let asked = 0;
    const { account } = await scriptedAccount({
      deadlineMs: 1000,
      answer(iq, client) {
        if (/blocking|carbons/.test(iq)) return refuse(iq, client, 'service-unavailable');
        if (!iq.includes('jabber:iq:roster')) return undefined;
        return asked++
          ? roster(`<item jid="${BEN}"/>`)
          : refuse(iq, client, 'internal-server-error');
      },
    });
    await eventually(() => account.contact(BEN)).toBeDefined();
    expect(account.notices.filter((one) => !one.includes('archive'))).toEqual([
      expect.stringContaining('contacts'),
    ]);
  });
});

it("a refusal of the user's status is told, and one in place of a contact's is shown with them", async () => {
  const { account, client } = await scriptedAccount({
    answer: (iq) =>
      iq.includes('jabber:iq:roster')
        ? roster(`<item jid="${BEN}" subscription="to"/>`)
        : undefined,
  });
  client.write(`<presence type="error">${stanzaError('policy-violation', 'Too long')}</presence>`);
  await toldOf(account, /your status.*Too long/);
  client.write(
    `<presence from="${BEN}" type="error">${stanzaError('registration-required', 'Link your phone')}</presence>`,
  );
  await eventually(() => account.contact(BEN)).toMatchObject({
    availability: 'offline',
    statusText: expect.stringContaining('Link your phone'),
  });
  client.write(`<presence from="${BEN}/desk"/>`);
  await eventually(async () => (await account.contact(BEN)).statusText).toBeUndefined();
});

it('whatever the user asks for fails with the words of whoever refuses it', async () => {
  const room = scriptedRoom();
  let isRefusing = false;
  const { account } = await scriptedAccount({
    answer: (iq, client) =>
      isRefusing ? refuse(iq, client, 'not-allowed', 'Read-only today') : room.answer(iq, client),
  });
  await account.enterRoom(ROOM);
  isRefusing = true;
  const calls = {
    addContact: [BEN],
    removeContact: [BEN],
    block: [BEN],
    unblock: [BEN],
    profileCard: [BEN],
    listCommands: [BEN],
    setNickname: ['Ana'],
    listRooms: [],
    createRoom: ['Team', 'private'],
    moderate: [ROOM, { nick: 'ben', role: 'none' }],
    affiliated: [ROOM, 'member'],
    roomSettings: [ROOM],
    destroyRoom: [ROOM],
    setNotify: [ROOM, 'never'],
    leaveRoom: [ROOM],
  };
  for (const [name, args] of Object.entries(calls))
    await expect(account[name](...args), name).rejects.toThrow('Read-only today');
});

describe('a contact request', () => {
  const sent = (client, type = 'subscribe') =>
    [...client.text.matchAll(new RegExp(`<presence [^>]*type="${type}"[^>]*>`, 'g'))].map(
      ([xml]) => ({
        id: / id="(.*?)"/.exec(xml)[1],
        to: / to="(.*?)"/.exec(xml)[1],
      }),
    );
  const bounce = (attrs, ...why) =>
    `<presence type="error" ${attrs}>${stanzaError(...why)}</presence>`;

  async function asking(deadlineMs = undefined) {
    const context = await scriptedAccount({ answer: () => undefined, deadlineMs });
    await context.account.addContact(BEN);
    await eventually(() => sent(context.client)).toHaveLength(1);
    context.client.write(push('ask="subscribe"'));
    return { ...context, id: sent(context.client)[0].id };
  }

  it.each([
    ['without its id', () => `from="${BEN}"`],
    ["in the server's own name", (id) => `from="example.test" id="${id}"`],
  ])('that is refused %s is told, and withdrawn', async (_, attrs) => {
    const { account, client, id } = await asking();
    client.write(bounce(attrs(id), 'registration-required', 'Register first'));
    await toldOf(account, /did not reach ben.*Register first/);
    await eventually(() => sent(client, 'unsubscribe')).toMatchObject([{ to: BEN }]);
    expect(account.notices.join()).not.toContain('your status');
  });

  it('that is declined is told, unlike a refusal that nobody asked for', async () => {
    const { account, client } = await asking();
    client.write(
      '<presence from="eve@example.test" type="unsubscribed"/>' +
        `<presence from="${BEN}" type="unsubscribed"><status>No such number</status></presence>`,
    );
    await toldOf(account, /ben@example.test has declined.*No such number/);
    expect(account.notices.join()).not.toContain('eve@');
  });

  it('that cannot be delivered now goes again, also after a restart', async () => {
    const { account, client, server, id } = await asking();
    client.write(bounce(`from="${BEN}" id="${id}"`, 'remote-server-timeout', 'No route', 'wait'));
    await toldOf(account, /will try again.*No route/);
    await account.close();
    const { storageDir } = account;
    const again = await openTestAccount(account.jid, { storageDir, deadlineMs: 1000 });
    await again.connect(server.settings);
    await eventually(() => sent(server.client)).toMatchObject([{ to: BEN }]);
  });

  it('is given up after five tries', async () => {
    const { account, client } = await asking(300);
    for (let tries = 1; tries <= 5; tries++) {
      await eventually(() => sent(client)).toHaveLength(tries);
      client.write(bounce(`id="${sent(client).at(-1).id}"`, 'remote-server-not-found'));
    }
    await toldOf(account, /did not reach ben/);
    expect(account.notices.filter((one) => one.includes(BEN))).toHaveLength(2);
  });

  it('beyond the fifth in a minute goes once more, unless it has been answered or withdrawn', async () => {
    const { account, client } = await scriptedAccount({
      answer: () => undefined,
      deadlineMs: 1000,
    });
    const people = [1, 2, 3, 4, 5].map((n) => `u${n}@example.test`);
    const [cat, dee] = ['cat@example.test', 'dee@example.test'];
    await Promise.all([...people, BEN, cat, dee].map((one) => account.addContact(one)));
    client.write(push('subscription="to"') + push('subscription="remove"').replace(BEN, cat));
    await eventually(() => sent(client).slice(8)).toMatchObject([{ to: dee }]);
  });
});

describe('the number of items that a node keeps', () => {
  const limitsIn = (text) => [
    ...new Set([...text.matchAll(/max_items"><value>(.*?)</g)].map(([, value]) => value)),
  ];
  const limitOf = (iq) => limitsIn(iq)[0];

  async function publishing(supports, answer = () => undefined) {
    const { account, client } = await scriptedAccount({ supports, answer });
    await account.devices();
    return limitsIn(client.text);
  }
  const offered = [...WITH_NODES, `${PUBSUB}#config-node-max`];

  it('is "max" only where that is offered', async () => {
    expect(await publishing(offered)).toEqual(['max']);
    expect(await publishing(WITH_NODES)).toEqual(['1000']);
  });

  it('is a number where "max" is offered and makes the server fail', async () => {
    const answer = (iq, client) =>
      limitOf(iq) === 'max' ? refuse(iq, client, 'internal-server-error', '', 'wait') : undefined;
    expect(await publishing(offered, answer)).toEqual(['max', '1000']);
  });

  it('is the highest that the server takes', async () => {
    const answer = (iq, client) =>
      Number(limitOf(iq)) > 100 ? refuse(iq, client, 'not-acceptable') : undefined;
    expect(await publishing(WITH_NODES, answer)).toEqual(['1000', '256', '100']);
  });

  it('is never lowered', async () => {
    const answer = (iq, client) => {
      if (limitOf(iq) && iq.includes('<publish ')) return refuse(iq, client, 'conflict');
      if (!iq.includes('type="get"') || !iq.includes('<configure')) return undefined;
      return `<pubsub xmlns="${PUBSUB}#owner"><configure><x xmlns="jabber:x:data" type="form"><field var="pubsub#max_items"><value>5000</value></field></x></configure></pubsub>`;
    };
    expect(await publishing(WITH_NODES, answer)).toEqual(['1000', '5000']);
  });
});

it('a server that follows RFC 7622 keeps two spellings as two people', async () => {
  const { account, client } = await scriptedAccount({
    answer: (iq, to) =>
      iq.includes('urn:natter:spelling:0') ? refuse(iq, to, 'service-unavailable') : undefined,
  });
  client.write(
    '<message from="große@example.test"><body>one</body></message><message from="grosse@example.test"><body>other</body></message>',
  );
  await eventually(() => account.bodies('grosse@example.test')).toEqual(['other']);
  expect(await account.bodies('große@example.test')).toEqual(['one']);
  expect(await account.conversationWith('Weiß@example.test')).toBe('weiß@example.test');
});
