import { describe, expect, it } from 'vitest';
import { findLinkedMessage } from '../../../src/view/messages/follow-link';
import { flush, natterOn, pairOn, peerOn, phoneOf, restarted } from '../../support/account';
import { peerUploads } from '../../support/clients/uploads';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('what is marked unread or saved stays so after a restart, until it is answered or deleted', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ben.sendAll(ana.jid, ['one', 'two', 'three']);
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(3);
    await phone.send(ben.jid, 'read on the phone');
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(4);
    await ana.synced();
    const [one, two, , own] = await ana.all(ben.jid);
    await expect(ana.markUnread(own.id)).rejects.toThrow('Your own messages cannot be unread.');
    await ana.markUnread(two.id);
    for (const { id } of [two, own, one]) await ana.saveForLater(id);
    await ana.saveForLater(own.id, false);
    await expect(ana.saveForLater('404')).rejects.toThrow('There is no message 404.');

    const again = await restarted(server, ana);
    const unread = async () =>
      (await again.all(ben.jid)).filter((m) => m.unread).map((m) => m.body);
    expect(await unread()).toEqual(['two', 'three']);
    expect(await again.conversations()).toMatchObject([{ unread: 2 }]);
    expect((await again.savedMessages()).map(({ body }) => body)).toEqual(['one', 'two']);

    await phone.send(ben.jid, 'answered now');
    await eventually(unread).toEqual([]);
    await again.clearHistory(ben.jid);
    expect(await again.savedMessages()).toEqual([]);
  });

  it('a message is forwarded with its file, which then opens', async () => {
    const [[ana, ben], cat] = await Promise.all([pairOn(server), peerOn(server)]);
    await ben.send(ana.jid, 'two\nlines');
    await peerUploads(ben, server, ana.jid, 'build.log', Buffer.from('it broke'));
    await eventually(() => ana.bodies(ben.jid)).toHaveLength(2);
    const [words, file] = await ana.all(ben.jid);
    await ana.forward(words.id, cat.jid);
    const [, sent] = await ana.forward(file.id, cat.jid);
    const heading = `Forwarded from ${ben.jid.split('@')[0]}:`;
    await eventually(() => cat.messages.map(({ body }) => body)).toEqual([
      `${heading}\n> two\n> lines`,
      heading,
      file.body,
    ]);
    expect(cat.messages[2].xml).toContain(`<url>${file.body}</url>`);
    expect(Buffer.from(await ana.readFile(sent.id, 0)).toString()).toBe('it broke');
  });

  it('a link opens the same message for both people, and for nobody else', async () => {
    const [ana, ben, cat] = await Promise.all([1, 2, 3].map(() => natterOn(server)));
    const { id } = await ana.send(ben.jid, 'this one');
    await eventually(() => ben.bodies(ana.jid)).toEqual(['this one']);
    const link = await ana.linkTo(id);
    const follow = (account) => findLinkedMessage([{ address: account.jid, account }], link);
    expect(await follow(ana)).toEqual({ account: ana.jid, address: ben.jid, id });
    expect(await follow(ben)).toEqual({
      account: ben.jid,
      address: ana.jid,
      id: (await ben.all(ana.jid))[0].id,
    });
    const room = await ana.createRoom(`links ${ana.jid.split('@')[0]}`, 'public');
    await ben.enterRoom(room, { nick: 'ben' });
    await eventually(() => ana.occupants(room)).toHaveLength(2);
    const aside = await ana.linkTo((await ana.send(`${room}/ben`, 'in private')).id);
    await eventually(() => ben.bodies(aside.account)).toEqual(['in private']);
    expect(await findLinkedMessage([{ address: ben.jid, account: ben }], aside)).toMatchObject({
      address: aside.account,
    });
    await expect(follow(cat)).rejects.toThrow('That message is not in your history.');
  });

  it("a contact request's note and nickname are passed on", async () => {
    const [ana, ben] = await pairOn(server);
    await ben.sendRaw(`<presence to="${ana.jid}" type="subscribe"><status>We met at the meetup</status>
      <nick xmlns="http://jabber.org/protocol/nick">Ben Okri</nick></presence>`);
    await flush(ben);
    await eventually(() => ana.events.findLast(({ kind }) => kind === 'requests')?.notes).toEqual([
      { address: ben.jid, nickname: 'Ben Okri', note: 'We met at the meetup' },
    ]);
  });
});
