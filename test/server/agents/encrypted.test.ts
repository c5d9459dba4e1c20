/** What the editor's agents get of conversations that are encrypted with OMEMO. */
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { remember } from '../../../src/model/storage/memory';
import { allowAgents, allowedIn } from '../../../src/view/agents/permission';
import { lastOf, newName, numbers, openTestAccount, phoneOf } from '../../support/account';
import { agentOn, textsIn } from '../../support/agents';
import { chat, say } from '../../support/clients/encrypted-pair';
import { publishedNatter } from '../../support/clients/omemo';
import { body } from '../../support/messages/parts';
import { useServer } from '../../support/servers/servers';
import { openStore } from '../../support/storage/store';
import { eventually } from '../../support/waiting';

const HIDDEN = 'That conversation is encrypted';
const yes = () => Promise.resolve(true);

describe('agents and encryption', () => {
  const server = useServer();

  /** Two who have written once in clear, and then encrypted. */
  async function pair() {
    const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
    await say(ben, ana, 'code review');
    await ben.setEncryption(ana.jid, 'omemo');
    await say(ben, ana, 'code xyzzy');
    const agent = await agentOn(ana);
    return { ana, ben, agent, named: { directory: agent.directories.all[0], address: ben.jid } };
  }

  async function reopened(account, meanwhile = undefined) {
    await account.close();
    meanwhile?.();
    return openTestAccount(account.jid, { storageDir: account.storageDir });
  }

  it('a conversation is hidden from every tool, but while the user allows it', async () => {
    const { ana, ben, agent, named } = await pair();
    async function expectHidden(from) {
      await expect(from.read(ben.jid)).rejects.toThrow(HIDDEN);
      await expect(from.draft(ben.jid, 'hi')).rejects.toThrow(HIDDEN);
      for (const query of ['code', `in:${ben.jid}`, `from:${ben.jid}`])
        expect(await from.search(query)).toEqual(await from.search('nowhere'));
    }
    await expectHidden(agent);

    const asked = [];
    await allowAgents(named, (...words) => (asked.push(words.join()), Promise.resolve(false)));
    expect(asked).toEqual([expect.stringContaining(`between ${ana.jid} and ${ben.jid}`)]);
    await expectHidden(agent);

    await allowAgents(named, yes);
    const again = await reopened(ana);
    const later = await agentOn(again);
    expect(await allowedIn(later.directories.all)).toMatchObject([{ address: ben.jid }]);
    expect(textsIn(await later.read(ben.jid))).toEqual(['code review', 'code xyzzy']);
    expect(textsIn(await later.search('xyzzy'))).toEqual(['code xyzzy']);

    const prepared = await later.tools.natter_readConversation({ conversation: ben.jid });
    await again.allowAgents(ben.jid, false);
    await expect(prepared.run()).rejects.toThrow(HIDDEN);
    await expectHidden(later);
    await expectHidden(await agentOn(await reopened(again)));
  });

  it('a permission is for one conversation of one account, and no error lists another', async () => {
    const { ana, ben, named } = await pair();
    const cat = await publishedNatter(server);
    await cat.setEncryption(ana.jid, 'omemo');
    await cat.setEncryption(ben.jid, 'omemo');
    await say(cat, ana, 'code plugh');
    await say(ben, cat, 'code plover');
    await allowAgents(named, yes);
    const agent = await agentOn(ana, cat);
    expect(textsIn(await agent.search('code'))).toEqual(['code xyzzy', 'code review']);
    const { message } = await agent.read('ana').catch((error) => error);
    expect(JSON.parse(message.slice(message.indexOf('{'))).quoted).toEqual([
      { account: ana.jid, conversation: ben.jid },
    ]);
  });

  it('with the lock off, encrypted messages and the replies that quote them stay hidden', async () => {
    const { ana, ben, agent, named } = await pair();
    const phone = await phoneOf(server, ben.jid);
    const secret = await say(ana, ben, 'code plugh');
    const { id: wireId } = await phone.nextMessage(({ from }) => from.startsWith(ana.jid));
    await Promise.all([ana.setEncryption(ben.jid, 'none'), ben.setEncryption(ana.jid, 'none')]);
    await ana.send(ben.jid, 'code marked', { replyTo: secret.id });

    const reply = (id, target, text, more = '') =>
      phone.sendRaw(
        chat(
          ana.jid,
          `${body(text)}<reply xmlns="urn:xmpp:reply:0" id="${target}"/>${more}`,
        ).replace(/ id=".*?"/, ` id="${id}"`),
      );
    const marked = `<fallback xmlns="urn:xmpp:fallback:0" for="urn:xmpp:reply:0"><body start="0" end="8"/></fallback>`;
    await reply('a', wireId, '> code plugh\ncode unmarked');
    await reply('b', 'a', '> > code plugh\ncode twice');
    await reply('c', 'unknown', '> code plugh\ncode lost');
    await reply('d', 'unknown', '> plugh\ncode cut', marked);
    await reply('e', 'd', '> code cut\ncode plain');
    await eventually(() => ana.all(ben.jid)).toHaveLength(9);

    const shown = ['code review', 'code cut', '> code cut\ncode plain'];
    const answer = await agent.read(ben.jid);
    expect(textsIn(answer)).toEqual(shown);
    expect(JSON.stringify(answer)).not.toMatch(/xyzzy|plugh/);
    expect(textsIn(await agent.search('code')).reverse()).toEqual(shown);
    for (const query of ['xyzzy', 'plugh'])
      expect(await agent.search(query)).toEqual(await agent.search('nowhere'));

    await allowAgents(named, yes);
    expect((await agent.read(ben.jid)).quoted).toHaveLength(9);
  });

  it('hidden messages take no place in a page, and lead to no next one', async () => {
    const { ana, ben, agent } = await pair();
    await ana.disconnect();
    const sendAll = (bodies) => Promise.all(bodies.map((text) => ana.send(ben.jid, text)));
    const plain = numbers(0, 49).map((n) => `code ${n}`);
    await ana.setEncryption(ben.jid, 'none');
    await sendAll(plain);
    const before = [await agent.search('code'), await agent.read(ben.jid)];
    expect(before.map(({ quoted, next }) => [quoted.length, next])).toEqual([
      [50, undefined],
      [50, undefined],
    ]);
    await ana.setEncryption(ben.jid, 'omemo');
    await sendAll(numbers(0, 220).map((n) => `code xyzzy ${n}`));
    await ana.setEncryption(ben.jid, 'none');
    expect([await agent.search('code'), await agent.read(ben.jid)]).toEqual(before);
  });

  it("a private chat in an encrypted room is hidden, and the room's permission is not its own", async () => {
    const [ana, ben] = await Promise.all([publishedNatter(server), publishedNatter(server)]);
    const room = await ana.createRoom(newName('team'), 'private');
    await ana.moderate(room, { address: ben.jid, affiliation: 'member' });
    await ben.enterRoom(room, { nick: 'ben' });
    const aside = `${room}/ben`;
    await ana.send(aside, 'code aside');
    await eventually(() => ana.statuses(aside)).not.toContain('pending');
    const agent = await agentOn(ana);
    expect(textsIn(await agent.read(aside))).toEqual(['code aside']);

    await ana.setEncryption(room, 'omemo');
    await ana.send(room, 'code xyzzy');
    await eventually(() => lastOf(ben, room)).toMatchObject({ encryption: 'omemo' });
    expect(textsIn(await agent.search('code'))).toEqual([]);
    await allowAgents({ directory: agent.directories.all[0], address: room }, yes);
    expect(textsIn(await agent.search('code'))).toEqual(['code xyzzy']);
    await expect(agent.read(aside)).rejects.toThrow(HIDDEN);
  });

  it('a conversation whose mode damage may have taken is hidden until the user chooses one', async () => {
    const ana = await openTestAccount('ana@example.test');
    const ben = 'ben@example.test';
    await ana.send(ben, 'code review');
    const again = await reopened(ana, () => {
      const store = openStore(accountFolder(ana.storageDir, ana.jid));
      store.apply(remember('modesLostAt', Date.now()));
      store.close();
    });
    const agent = await agentOn(again);
    await expect(agent.read(ben)).rejects.toThrow(HIDDEN);
    expect(textsIn(await agent.search('code'))).toEqual([]);
    await again.setEncryption(ben, 'none');
    expect(textsIn(await agent.read(ben))).toEqual(['code review']);
  });
});
