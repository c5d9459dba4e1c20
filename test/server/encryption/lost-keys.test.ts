/** What lost keys, old copies and missing devices must not cost an encrypted conversation. */
import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  lastOf,
  loginFor,
  newDevice,
  newName,
  openTestAccount,
  peerOn,
  phoneOf,
} from '../../support/account';
import {
  chat,
  hasPayload,
  holdsOf,
  pairWithMiddleman,
  reopen,
  say,
} from '../../support/clients/encrypted-pair';
import { FOR_OMEMO } from '../../support/clients/omemo';
import { copyFolder } from '../../support/folders';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it("a plain tombstone or deletion from the sender's account leaves an encrypted message as it is", async () => {
    const { ana, ben, line } = await pairWithMiddleman(server);
    let id;
    line.rewrite = (stanza) => (hasPayload(stanza) && (id ??= stanza.attrs.id), [stanza]);
    await say(ben, ana, 'I owe you 1000');
    const keyless = await phoneOf(server, ben.jid);
    const moderated = '<moderated xmlns="urn:xmpp:message-moderate:1"/>';
    for (const children of [
      `<origin-id xmlns="urn:xmpp:sid:0" id="${id}"/><retracted xmlns="urn:xmpp:message-retract:1">${moderated}</retracted>`,
      `<retract xmlns="urn:xmpp:message-retract:1" id="${id}">${moderated}</retract>`,
      `<retract xmlns="urn:xmpp:message-retract:1" id="${id}"/>`,
      '<body>the end</body>',
    ])
      await keyless.sendRaw(chat(ana.jid, children));
    await eventually(() => ana.bodies(ben.jid)).toContain('the end');
    await ana.synced();
    expect((await ana.all(ben.jid))[2]).toMatchObject({
      body: 'I owe you 1000',
      encryption: 'omemo',
    });
  });

  it('what is sent from a folder that was put back from a copy arrives', async () => {
    const { ana, ben } = await pairWithMiddleman(server);
    await ana.close();
    const copy = copyFolder(ana.storageDir);
    const between = await reopen(server, ana);
    for (const text of ['before 1', 'before 2']) await say(between, ben, text);
    await between.close();
    // Over the old files, so that nothing but the server's archive shows what has happened.
    cpSync(copy, ana.storageDir, { recursive: true });

    const restored = await openTestAccount(ana.jid, { storageDir: ana.storageDir });
    await restored.send(ben.jid, 'after 1');
    await restored.connect(loginFor(server));
    await say(restored, ben, 'after 2');
    await say(ben, restored, 'answer');
    expect((await ben.bodies(ana.jid)).slice(2)).toEqual([
      'before 1',
      'before 2',
      'after 1',
      'after 2',
      'answer',
    ]);
    expect(restored.notices).toContainEqual(expect.stringContaining('from a backup or a copy'));
  });

  it('what came while the key was away is read once it is back, as the same device', async () => {
    const [key, other] = [1, 2].map((fill) => ({ encryptionKey: Buffer.alloc(32, fill) }));
    const { ana, ben, own } = await pairWithMiddleman(server, key);
    await ana.close();
    await ben.send(ana.jid, 'overnight');
    await eventually(() => ben.statuses(ana.jid)).not.toContain('pending');
    const without = await reopen(server, ana, other);
    expect((await lastOf(without, ben.jid)).unreadable).toEqual({ why: 'not-for-this-device' });
    await say(ben, without, 'meanwhile');
    await without.close();

    const back = await openTestAccount(ana.jid, { storageDir: ana.storageDir, ...key });
    expect(await back.bodies(ben.jid)).toEqual(['hello', 'hi', 'overnight', 'meanwhile']);
    await back.connect(loginFor(server));
    const { own: again, people } = await back.devices();
    expect([again, people[0].devices]).toEqual([own, []]);
    await say(ben, back, 'later');
    await back.synced();
    expect(await back.bodies(ben.jid)).toEqual(['hello', 'hi', 'overnight', 'meanwhile', 'later']);
  });

  it('a device that someone who is no contact has just added gets the next message', async () => {
    const { ana, ben } = await pairWithMiddleman(server);
    const laptop = await newDevice(server, ben.jid);
    await Promise.all([laptop.devices(), laptop.synced()]);
    await say(ana, laptop, 'for both');
  });

  it("a room's message waits for members without a device, names them all, and may go without them", async () => {
    const { ana, ben } = await pairWithMiddleman(server);
    const keyless = await Promise.all([0, 1, 2].map(() => peerOn(server, FOR_OMEMO)));
    const addresses = keyless.map(({ jid }) => jid).sort();
    const room = await ana.createRoom(newName('team'), 'private');
    for (const address of [ben.jid, ...addresses])
      await ana.moderate(room, { address, affiliation: 'member' });
    await ben.enterRoom(room, { nick: 'ben' });
    await ana.setEncryption(room, 'omemo');
    await ana.send(room, 'for the team');
    await eventually(() => holdsOf(ana)).toHaveLength(1);
    const [[, reason, remedy]] = await holdsOf(ana);
    expect([remedy.kind, remedy.addresses.sort()]).toEqual(['send-without', addresses]);
    expect(addresses.filter((address) => !reason.includes(address))).toEqual([]);

    await ana.sendWithout(room, addresses.slice(1));
    await eventually(async () => (await holdsOf(ana))[0][2].addresses).toEqual([addresses[0]]);
    expect(await ana.statuses(room)).toEqual(['pending']);
    await ana.sendWithout(room, addresses);
    await eventually(() => lastOf(ben, room)).toMatchObject({
      body: 'for the team',
      encryption: 'omemo',
    });
    await eventually(() => holdsOf(ana)).toEqual([]);
  });

  it('a device that is withdrawn is on no list any more', async () => {
    const { ana, ben } = await pairWithMiddleman(server);
    expect(await ana.withdrawDevice()).toBe(true);
    const { devices } = (await ben.devices(ana.jid)).people[0];
    expect(devices.map(({ isListed }) => isListed)).toEqual([false]);
  });
});
