import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openAccount } from '../../../../src/core';
import { numbers, openTestAccount, scriptedAccount } from '../../../support/account';
import { contentsOf, tempFolder } from '../../../support/folders';
import { stanzaId } from '../../../support/messages/wire';
import { MAM, scriptedArchive } from '../../../support/scripted/archive';
import { startScripted } from '../../../support/scripted/server';
import { eventually } from '../../../support/waiting';

const ANA = 'ana@example.test';
const BEN = 'ben@example.test';
const from = (sender, inner, attrs = '') => `<message from="${sender}" ${attrs}>${inner}</message>`;
const LAST = from(`${BEN}/a`, '<body>last</body>');

it('a message that a resumed stream has not counted is looked for in the archive before it goes again', async () => {
  const archive = scriptedArchive([]);
  const resume = () => '<resumed xmlns="urn:xmpp:sm:3" previd="session" h="0"/>';
  const { account, client, server } = await scriptedAccount({
    supports: MAM,
    answer: archive.answer,
    acks: true,
    resume,
  });
  await account.synced();
  await account.sendOnce(BEN, 'handled late', { wireId: 'late' });
  await account.send(BEN, 'lost');
  await client.wrote('>lost<');
  const xml = `<message xmlns="jabber:client" from="${ANA}/a" to="${BEN}" type="chat" id="late"><body>handled late</body></message>`;
  archive.entries.push({ id: 's', stamp: Date.now(), xml });
  client.socket.destroy();
  await eventually(() => server.clients[1]?.text).toContain('>lost<');
  expect(server.client.text).not.toContain('handled late');
});

describe('an incoming message', () => {
  it('is in the journal before anyone hears of it, and before the server is told', async () => {
    const { account, client } = await scriptedAccount({ acks: true });
    const onDisk = () => Object.values(contentsOf(account.storageDir)).join().includes('precious');
    let whenHeard;
    account.subscribe(({ added }) => added?.length && (whenHeard = onDisk()));
    client.write(`${from(BEN, '<body>precious</body>')}<r xmlns="urn:xmpp:sm:3"/>`);
    await client.wrote('<a ');
    expect(whenHeard).toBe(true);
  });

  it.each([
    ['by the account', ['urn:xmpp:sid:0'], ANA, ['first', 'last']],
    ['by someone else', ['urn:xmpp:sid:0'], BEN, ['first', 'second', 'last']],
    ['that the server does not vouch for', [], ANA, ['first', 'second', 'last']],
  ])('with a repeated stanza id %s', async (_, supports, by, expected) => {
    const { account, client } = await scriptedAccount({ supports });
    for (const body of ['first', 'second'])
      client.write(from(BEN, `<body>${body}</body>${stanzaId(by, 'x')}`));
    client.write(LAST);
    await eventually(() => account.bodies(BEN)).toEqual(expected);
  });

  it('is not stored when there is nothing to read, or it belongs to a room', async () => {
    const { account, client } = await scriptedAccount();
    client.write(
      from(BEN, '<body/>') +
        from(BEN, '<body>room</body>', 'type="groupchat"') +
        from(BEN, '<body>echo</body>', 'type="error"') +
        LAST,
    );
    await eventually(() => account.bodies(BEN)).toEqual(['last']);
  });

  it('keeps the children that no column holds', async () => {
    const { account, client } = await scriptedAccount();
    client.write(from(BEN, '<body>last</body><future xmlns="urn:example" a="b"/>'));
    await eventually(() => account.bodies(BEN)).toEqual(['last']);
    await account.close();
    expect(Object.values(contentsOf(account.storageDir)).join()).toContain(
      '<future xmlns="urn:example" a="b"/>',
    );
  });

  it('from an address that RFC 7622 refuses is shown and can be answered', async () => {
    const { account, client } = await scriptedAccount();
    client.write(from('♚@example.test/a', '<body>check</body>'));
    await eventually(() => account.bodies('♚@example.test')).toEqual(['check']);
    await account.send('♚@example.test', 'mate');
    await client.wrote('to="♚@example.test"');
    await expect(account.send('♛@example.test', 'hello')).rejects.toThrow(/cannot contain/);
  });
});

describe('an outgoing message', () => {
  it('has a source element for its first 20 blocks', async () => {
    const { account, client } = await scriptedAccount();
    await account.send(BEN, '`a.ts:1`\n```\nx\n```\n'.repeat(21));
    const [sent] = await client.read(/<message.*<\/message>/s);
    expect(sent.match(/<source /g)).toHaveLength(20);
  });

  it('goes to the sender, not to someone whose address looks the same', async () => {
    const twin = 'ben\u1160@example.test';
    const { account, client } = await scriptedAccount();
    client.write(from(twin, '<body>twin</body>') + LAST);
    await eventually(() => account.bodies(BEN)).toEqual(['last']);
    await account.send(twin, 'answer');
    await client.wrote(`to="${twin}"`);
    expect(await account.bodies(twin)).toEqual(['twin', 'answer']);
  });

  it('stays pending on a server without acknowledgements until that has answered after it', async () => {
    const answer = (iq, client) =>
      iq.includes('urn:xmpp:ping') && server.clients.length === 1
        ? (client.socket.destroy(), false)
        : undefined;
    const { account, server } = await scriptedAccount({ answer });
    await account.send(BEN, 'hello');
    await eventually(() => account.statuses(BEN)).toEqual(['sent']);
    expect(server.clients[1].text).toContain('hello');
  });

  it('stays pending until confirmed, and goes again with the same id after a lost link', async () => {
    const { account, client, server } = await scriptedAccount({ acks: true });
    await account.send(`${BEN}/desk`, 'hello');
    await client.wrote('hello');
    const [stanza, id] = /<message [^>]*id="(.*?)".*?<\/message>/.exec(client.text);
    expect(stanza).toContain(`to="${BEN}"`);
    expect(stanza).toContain(`<origin-id xmlns="urn:xmpp:sid:0" id="${id}"/>`);

    client.socket.destroy();
    await eventually(() => server.clients[1]?.text).toContain(stanza);
    expect(await account.statuses(BEN)).toEqual(['pending']);
    const sent = server.client.text
      .split('resume="true"/>')[1]
      .match(/<(iq|message|presence) /g).length;
    server.client.write(`<a xmlns="urn:xmpp:sm:3" h="${sent}"/>`);
    await eventually(() => account.statuses(BEN)).toEqual(['sent']);
  });
});

describe('a roster push', () => {
  const push = (sender, contact) =>
    `<iq type="set" id="${contact}" ${sender ? `from="${sender}"` : ''}><query xmlns="jabber:iq:roster"><item jid="${contact}@example.test"/></query></iq>`;

  it("is believed only from the account's bare address", async () => {
    const { account, client } = await scriptedAccount();
    const senders = [BEN, `${ANA}/other`, 'example.test', 'a@', ANA, undefined];
    client.write(senders.map((sender, n) => push(sender, `c${n}`)).join(''));
    await client.wrote('type="result" id="c5"');
    expect((await account.overview()).contacts.map(({ address }) => address)).toEqual([
      'c4@example.test',
      'c5@example.test',
    ]);
  });
});

it('a server that wants more than a name and a password for a new account gets neither', async () => {
  const form =
    '<x xmlns="jabber:x:data" type="form"><field var="ocr" label="CAPTCHA"><required/></field></x>';
  const page = '<x xmlns="jabber:x:oob"><url>https://example.test/join</url></x>';
  const server = await startScripted({
    directTls: true,
    async script(client) {
      await client.open(
        '<mechanisms xmlns="urn:ietf:params:xml:ns:xmpp-sasl"><mechanism>PLAIN</mechanism></mechanisms>' +
          '<register xmlns="http://jabber.org/features/iq-register"/>',
      );
      await client.serve(() => `<query xmlns="jabber:iq:register">${form}${page}</query>`);
    },
  });
  const account = await openTestAccount(ANA);
  await expect(account.connect({ ...server.settings, register: true })).rejects.toThrow(
    '(CAPTCHA). Create the account at https://example.test/join',
  );
  expect(server.client.text).not.toMatch(/<username|<password|<auth/);
});

describe('the library', () => {
  const options = () => ({ jid: ANA, password: 'x', storageDir: tempFolder() });

  it.each([
    [{ jid: 'example.test' }, /a name and a domain/],
    [{ jid: 'a b@example.test' }, /cannot contain a space/],
    [{ password: undefined }, /"password" must be a string/],
    [{ storageDir: 7 }, /"storageDir" must be a string/],
    [{ trustedCertificates: 'ca.pem' }, /must be a list/],
  ])('refuses the options %j', async (bad, why) => {
    await expect(openAccount({ ...options(), ...bad })).rejects.toThrow(why);
  });

  /** Online, with this many old messages in the server's archive. */
  async function connected(count = 0, supports = MAM) {
    const archive = scriptedArchive(
      Array.from({ length: count }, (_, n) => ({
        id: `s${n}`,
        stamp: n,
        xml: from(BEN, `<body>${n}</body>`, `xmlns="jabber:client" to="${ANA}" id="m${n}"`),
      })),
      100,
    );
    const features = supports.map((name) => `<feature var="${name}"/>`).join('');
    const server = await startScripted({
      answer: (iq, client) =>
        iq.includes('disco#info')
          ? `<query xmlns="http://jabber.org/protocol/disco#info">${features}</query>`
          : archive.answer(iq, client),
    });
    const given = { ...options(), ...server.settings };
    const account = await openAccount(given);
    onTestFinished(() => account.close());
    const heard = [];
    account.onMessage([], ({ body }) => heard.push(body));
    await account.connect();
    await account.synced();
    return { account, heard, given, client: server.client };
  }

  function warnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.map(([warning]) => String(warning));
  }

  it('gives history in pages, of 50 by default, and conversations with the most recent first', async () => {
    const { account } = await connected(60);
    const bodies = async (page) => (await account.history(BEN, page)).map(({ body }) => body);
    const [{ id }] = await account.history(BEN);
    expect(await bodies()).toEqual(numbers(10, 60));
    expect(await bodies({ limit: 2, before: id })).toEqual(['8', '9']);
    expect(await bodies({ limit: 2, after: id })).toEqual(['11', '12']);
    expect(await bodies({ limit: 2, oldest: true })).toEqual(['0', '1']);
    await account.send('cat@example.test', 'newer');
    expect(await account.conversations()).toMatchObject([
      { address: 'cat@example.test' },
      { address: BEN },
    ]);
  });

  it('runs handlers for what is new or sent elsewhere, past one that throws, and not for old history', async () => {
    const warned = warnings();
    const { account, heard, client } = await connected(3);
    const after = [];
    account.onMessage([{ body: 'last' }], () => {
      throw new Error('Broken.');
    });
    account.onMessage([], ({ direction }) => after.push(direction));
    await account.send(BEN, 'from here');
    const copy = from(
      `${ANA}/phone`,
      '<body>phone</body>',
      `xmlns="jabber:client" type="chat" to="${BEN}"`,
    );
    client.write(
      from(
        ANA,
        `<sent xmlns="urn:xmpp:carbons:2"><forwarded xmlns="urn:xmpp:forward:0">${copy}</forwarded></sent>`,
      ) + LAST,
    );
    await eventually(() => heard).toEqual(['phone', 'last']);
    expect([after, warned()]).toEqual([['out', 'in'], ['Error: Broken.']]);
  });

  it('gives a notice as a process warning', async () => {
    const warned = warnings();
    await connected(0, []);
    expect(warned()).toContainEqual(expect.stringContaining('keeps no message archive'));
  });

  it('replies, corrects, reacts and retracts, and the last two need a connection', async () => {
    const { account, given, client } = await connected(1);
    const [theirs] = await account.history(BEN);
    const mine = await account.send(BEN, 'tpyo', { replyTo: theirs.id });
    const regret = await account.send(BEN, 'regret');
    await account.correct(mine.id, 'typo');
    await eventually(() => account.history(BEN)).toMatchObject([
      {},
      { status: 'sent' },
      { status: 'sent' },
    ]);
    for (const emoji of ['👍', '🎉']) await account.react(theirs.id, emoji);
    await account.react(theirs.id, '👍', false);
    await account.retract(regret.id);
    await client.wrote('<retract ');
    await account.close();

    const offline = await openAccount(given);
    onTestFinished(() => offline.close());
    await expect(offline.react(theirs.id, '👀')).rejects.toMatchObject({ code: 'offline' });
    await expect(offline.retract(mine.id)).rejects.toMatchObject({ code: 'offline' });
    expect(await offline.history(BEN)).toMatchObject([
      { reactions: [{ emoji: '🎉' }] },
      { body: 'typo', edited: true, reply: { target: 'm0' } },
      { body: '', retracted: {} },
    ]);
  });

  it('names what is wrong with a call, and stores nothing for it', async () => {
    const account = await openAccount({ ...options(), server: 'ftp://example.test' });
    await expect(account.send(BEN, ' \u0001\n')).rejects.toThrow('The message is empty.');
    await expect(account.send(BEN)).rejects.toThrow('"body" must be a string');
    await expect(account.send('ben@', 'hi')).rejects.toThrow('domain of the address is empty');
    await expect(account.history(BEN, { limit: -1 })).rejects.toThrow(/A limit is a whole number/);
    await expect(account.connect()).rejects.toThrow(/is not a server address/);
    expect(await account.conversations()).toEqual([]);
    await account.close();
    await expect(account.send(BEN, 'hi')).rejects.toThrow('The account is closed.');
    await expect(account.connect()).rejects.toThrow('The account is closed.');
  });
});
