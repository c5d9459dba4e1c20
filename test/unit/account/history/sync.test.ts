import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Archive } from '../../../../src/archive/archive';
import { openTestAccount, scriptedAccount } from '../../../support/account';
import { archiveResult, MAM, scriptedArchive } from '../../../support/scripted/archive';
import { eventually } from '../../../support/waiting';

const ANA = 'ana@example.test';
const BEN = 'ben@example.test';
const MINUTE = 60_000;

const stanza = (id, inner, from = BEN) =>
  `<message xmlns="jabber:client" type="chat" id="${id}" from="${from}/a" to="${from === BEN ? ANA : BEN}">${inner}</message>`;
const entry = (body, stamp = Date.UTC(2026, 0, 1)) => ({
  id: `s-${body}`,
  stamp,
  xml: stanza(body, `<body>${body}</body>`),
});
const liveCopy = ({ id, xml }) =>
  xml.replace('</message>', `<stanza-id xmlns="urn:xmpp:sid:0" by="${ANA}" id="${id}"/></message>`);
const entries = (letters) => [...letters].map((letter) => entry(letter));

async function syncing(initial, options = {}) {
  const archive = scriptedArchive(initial);
  archive.before = options.before;
  const answer = async (iq, client) =>
    (await archive.answer(iq, client)) ?? options.answer?.(iq, client);
  const context = await scriptedAccount({ supports: MAM, answer, acks: options.acks });
  const text = async () => (await context.account.bodies(BEN)).join('');
  return { ...context, archive, text };
}

describe('sync', () => {
  it('knows a message again that came after a restart, before the server had said what it offers', async () => {
    const early = { ...entry('b'), xml: entry('b').xml.replace(' id="b"', '') };
    let isRestarted = false;
    function answer(iq, client) {
      if (isRestarted && iq.includes('disco#info') && iq.includes(`to="${ANA}"`))
        client.write(liveCopy(early));
    }
    const { account, archive, server } = await syncing(entries('a'), { answer });
    await account.synced();
    await account.close();
    archive.entries.push(early);
    isRestarted = true;

    const restarted = await openTestAccount(ANA, { storageDir: account.storageDir });
    await restarted.connect(server.settings);
    await restarted.synced();
    expect(await restarted.bodies(BEN)).toEqual(['a', 'b']);
  });

  it('fetches what was missed before a live message that came first', async () => {
    const { account, archive, server, text } = await syncing(entries('ab'));
    await account.synced();
    await account.disconnect();
    archive.entries.push(...entries('cdefgh'));
    archive.before = (client) => client.write(liveCopy(entry('h')));
    await account.connect(server.settings);
    await account.synced();
    expect(await text()).toBe('abcdefgh');
    expect((await account.overview()).conversations).toMatchObject([{ unread: 6 }]);
  });

  it('counts a message as unread that was fetched as history just before it was delivered', async () => {
    const { account, client } = await syncing(entries('ab'));
    await account.synced();
    client.write(liveCopy(entry('b')) + liveCopy(entry('b')));
    await eventually(() => account.all(BEN)).toMatchObject([{ unread: false }, { unread: true }]);
  });

  it('goes on by time, at either end, when its mark has expired', async () => {
    const timed = (letters, first) =>
      [...letters].map((letter, n) => entry(letter, (first + (n >> 1)) * MINUTE));
    let pages = 0;
    const before = () => ++pages === 2 && archive.entries.splice(5, 1);
    const { account, archive, text } = await syncing(timed('abcdefgh', 0), { before });
    await account.synced();
    archive.entries.splice(-1, 1, ...timed('ijk', 3));
    await account.synced();
    expect(await text()).toBe('abcdefghijk');
    expect(archive.queries.join()).toMatch(/var="end".*var="start"/);
  });

  it("keeps the archive's order when its stamps run backwards", async () => {
    const stamps = [5, 6, 2, 7, 1, 1, 9];
    const all = [...'abcdefg'].map((letter, n) => entry(letter, stamps[n] * MINUTE));
    const { account, archive, text } = await syncing(all.slice(0, 4));
    await account.synced();
    archive.entries.push(...all.slice(4));
    await account.synced();
    expect(await text()).toBe('abcdefg');
  });

  it.each([10, -10])(
    'keeps a reply below its question with this clock %i minutes off',
    async (skew) => {
      const serverNow = () => Date.now() - skew * MINUTE;
      const { account, archive, server, client, text } = await syncing([entry('a', serverNow())]);
      await account.synced();
      await account.send(BEN, 'Q');
      await client.wrote('<body>Q</body>');
      expect(await text()).toBe('aQ');

      await eventually(() => account.statuses(BEN)).not.toContain('pending');
      await account.disconnect();
      const xml = /<message [^>]*><body>Q.*?<\/message>/.exec(client.text)[0];
      archive.entries.push({ id: 's-Q', stamp: serverNow(), xml }, entry('R', serverNow()));
      await account.connect(server.settings);
      await account.synced();
      server.client.write(liveCopy(entry('z')));
      await eventually(text).toBe('aQRz');
    },
  );

  it('is neither misdated nor stopped by a stamp in the future', async () => {
    const { account, archive, text } = await syncing(entries('a'));
    await account.synced();
    archive.entries.push(entry('b', Date.now() + 1e10), entry('c'));
    await account.synced();
    archive.entries = entries('de');
    await account.synced();
    expect(await text()).toBe('abcde');
    expect((await account.all(BEN))[2].sentAt).toBe(entry('c').stamp);
  });

  it('finds a message that the server stored behind one that was already fetched', async () => {
    const { account, archive, text } = await syncing([entry('a', 0)]);
    await account.synced();
    archive.entries.push(entry('b', MINUTE), entry('d', 2 * MINUTE));
    await account.synced();
    archive.entries.splice(2, 0, entry('c', 2 * MINUTE));
    await account.synced();
    expect(await text()).toBe('abcd');
    expect(archive.queries.at(-1)).toContain('<after>s-b</after>');
  });

  it('keeps its cursor ten seconds behind the newest result', async () => {
    const { account, archive } = await syncing([entry('a', 0)]);
    await account.synced();
    archive.entries.push(entry('b', 50_000), entry('c', 50_001), entry('d', MINUTE));
    await account.synced();
    await account.synced();
    expect(archive.queries.at(-1)).toContain('<after>s-b</after>');
  });

  it('believes a result only from its own archive, for a query that is open', async () => {
    const before = (client, queryid) =>
      client.write(
        archiveResult(queryid, entry('1'), BEN) +
          archiveResult(queryid, entry('2'), `${ANA}/other`) +
          archiveResult('stale', entry('3')) +
          archiveResult(queryid, entry('a'), ANA),
      );
    const { account, text } = await syncing(entries('b'), { before });
    await eventually(text).toBe('ab');
    expect(
      account.logged.filter((line) => line.startsWith('Ignored an archive result')),
    ).toHaveLength(3);
  });

  it('gets past a page whose results cannot be read', async () => {
    const bad = [...'xyz'].map((id) => ({ id, stamp: 0, xml: stanza(id, '<body>&nbsp;</body>') }));
    const { account, text } = await syncing([...entries('ab'), ...bad, ...entries('cde')]);
    await account.synced();
    expect(await text()).toBe('abcde');
  });

  it('asks for one page more than is stored, and no further', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const { call } = Archive.prototype;
    const spy = vi.spyOn(Archive.prototype, 'call').mockImplementation(async function (
      name,
      ...args
    ) {
      if (name === 'commit' && args[0].some(({ kind }) => kind === 'message')) await held;
      return call.call(this, name, ...args);
    });
    onTestFinished(() => spy.mockRestore());
    const { account, archive, client, text } = await syncing(entries('abcdefghijkl'));
    await eventually(() => archive.queries).toHaveLength(2);
    for (const id of ['one', 'two']) {
      client.write(`<iq type="get" id="${id}"><ping xmlns="urn:xmpp:ping"/></iq>`);
      await client.wrote(`id="${id}"`);
    }
    expect(archive.queries).toHaveLength(2);
    release();
    await account.synced();
    expect(await text()).toBe('abcdefghijkl');
  });

  it('says so when the archive fails, or is turned off for the account', async () => {
    const answer = (iq) =>
      iq.includes('<prefs') ? '<prefs xmlns="urn:xmpp:mam:2" default="never"/>' : undefined;
    const { account, archive } = await syncing([], { answer });
    await account.synced();
    expect(account.logged).toContainEqual(expect.stringMatching(/Archiving is turned off/));

    archive.answer = (iq, client) => (
      client.write(`<iq type="error" id="${/ id="(.*?)"/.exec(iq)[1]}"/>`),
      false
    );
    await expect(account.synced()).rejects.toThrow();
    expect((await account.overview()).sync.reason).toMatch(/History could not be fetched/);
  });

  it('is waited for while offline, until the account closes', async () => {
    const { account } = await syncing([]);
    await account.disconnect();
    const waiting = expect(account.synced()).rejects.toMatchObject({ code: 'closed' });
    await account.close();
    await waiting;
  });
});

describe('a message that may or may not have left', () => {
  it('is looked for in the archive, and only what is not there goes again, in order', async () => {
    const { account, archive, server, client } = await syncing(entries('a'), { acks: true });
    await account.synced();
    for (const body of ['1', '2']) await account.send(BEN, body);
    await client.wrote('<body>2');
    await account.close();
    archive.entries.push({
      id: 's1',
      stamp: Date.now(),
      xml: /<message [^>]*><body>1.*?<\/message>/.exec(client.text)[0],
    });

    const restarted = await openTestAccount(ANA, { storageDir: account.storageDir });
    await restarted.send(BEN, '3');
    await restarted.connect(server.settings);
    await server.client.wrote('<body>3');
    expect(server.client.text.match(/(?<=<body>)\d/g)).toEqual(['2', '3']);
    expect(server.client.jid).toBe(client.jid);
    expect(await restarted.statuses(BEN)).toEqual(['delivered', 'sent', 'pending', 'pending']);
  });

  it('can be cancelled while it waits, and not afterwards', async () => {
    const { account, server } = await syncing([]);
    await account.disconnect();
    const kept = await account.send(BEN, 'kept');
    const regret = await account.send(BEN, 'regret');
    await account.cancel(regret.id);
    await account.close();

    const restarted = await openTestAccount(ANA, { storageDir: account.storageDir });
    expect((await restarted.send(BEN, 'later')).id).not.toBe(regret.id);
    await restarted.connect(server.settings);
    await eventually(() => restarted.statuses(BEN)).toEqual(['sent', 'sent']);
    expect(server.client.text).not.toContain('regret');
    expect(await restarted.search('regret')).toEqual([]);
    await expect(restarted.cancel(kept.id)).rejects.toThrow('already been sent');
  });
});

describe('who may say what', () => {
  const carbon = (from, name, inner) =>
    `<message ${from ? `from="${from}"` : ''}><${name} xmlns="urn:xmpp:carbons:2"><forwarded xmlns="urn:xmpp:forward:0">${inner}</forwarded></${name}></message>`;

  it("a carbon comes only from the account's bare address, and is given no receipt", async () => {
    const answer = (iq) =>
      iq.includes('iq:roster')
        ? `<query xmlns="jabber:iq:roster"><item jid="${BEN}" subscription="both"/></query>`
        : undefined;
    const { client, text } = await syncing([], { answer });
    const asking = (body) =>
      stanza(body, `<body>${body}</body><request xmlns="urn:xmpp:receipts"/>`);
    client.write(
      [BEN, `${ANA}/x`, 'example.test', undefined, ANA]
        .map((from, n) => carbon(from, 'received', asking(n)))
        .join('') + asking('L'),
    );
    await client.wrote(/<received [^>]*id="L"/);
    expect(await text()).toBe('4L');
    expect(client.text.match(/<received /g)).toHaveLength(1);
  });

  it('a receipt or an error comes only from the other side of that conversation', async () => {
    const { account, client } = await syncing([]);
    await account.send(BEN, 'hello');
    await eventually(() => account.statuses(BEN)).toEqual(['sent']);
    const id = /<message [^>]*id="(.*?)"/.exec(client.text)[1];
    const receipt = `<received xmlns="urn:xmpp:receipts" id="${id}"/>`;
    client.write(
      stanza('r', receipt, 'eve@example.test') +
        carbon(ANA, 'sent', stanza('r', receipt, ANA)) +
        `<message type="error" id="${id}" from="eve@example.test"/>` +
        liveCopy(entry('z')),
    );
    await eventually(() => account.statuses(BEN)).toEqual(['sent', 'delivered']);
  });
});
