/** Files and calls as other clients send them: live, as carbons, and from the server's archive. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn } from '../../../src/model/files/files';
import { befriend, flush, loginFor, newDevice, pairOn, phoneOf } from '../../support/account';
import { hostRoom } from '../../support/clients/rooms';
import { peerPuts } from '../../support/clients/uploads';
import { tempFolder } from '../../support/folders';
import { sendEach } from '../../support/messages/every-message';
import {
  attachedLink,
  body,
  fallback,
  inlineMedia,
  linkTo,
  outOfBand,
  propose,
  SFS,
  signal,
  stateless,
  STORE,
  urlData,
} from '../../support/messages/parts';
import { portrait } from '../../support/messages/pictures';
import { replaces } from '../../support/messages/wire';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const filesOf = async (account, other) =>
  (await account.all(other)).map((message) =>
    filesIn(message).map(({ url, caption }) => [url, caption].filter(Boolean).join(' ')),
  );

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('files are the same live and on a new device, one to one and in a room', async () => {
    const [ana, ben] = await pairOn(server);
    const { room, host } = await hostRoom(ben);
    await ana.enterRoom(room);
    const [a, b, c] = ['a.png', 'b.png', 'c.txt'].map(linkTo);
    const messages = [
      ['two', body('Before and after') + outOfBand(a, 'before') + outOfBand(b, 'after')],
      ['stateless', stateless('c.txt', { about: '<desc>notes</desc>' }) + STORE],
      ['inline', inlineMedia('a.png') + STORE],
      ['wrong', body(a) + outOfBand(a)],
      ['edit', body(c) + outOfBand(c) + replaces('wrong')],
    ];
    const expected = [[`${a} before`, `${b} after`], [`${c} notes`], [a], [c]];
    await sendEach(ben, ana.jid, messages);
    for (const [id, inner] of messages) await host.send(inner, `id="${id}"`);
    for (const other of [ben.jid, room])
      await eventually(() => filesOf(ana, other)).toEqual(expected);

    const device = await newDevice(server, ana.jid);
    await device.enterRoom(room);
    await device.synced();
    expect(await filesOf(device, ben.jid)).toEqual(expected);
    // Without occupant ids, a room's history does not prove who made the edit.
    expect((await filesOf(device, room)).slice(0, 3)).toEqual(expected.slice(0, 3));
  });

  it('each file is saved, also one whose link came later; a picture that is an attachment waits', async () => {
    const [ana, ben] = await pairOn(server);
    await befriend(ana, ben);
    const contents = [portrait([1, 2, 3]), Buffer.from('notes')];
    const picture = await peerPuts(ben, server, 'a.png', contents[0]);
    const notes = await peerPuts(ben, server, 'b.txt', contents[1]);
    const first = stateless('a.png', {
      sources: urlData(picture),
      attrs: 'disposition="attachment"',
    });
    await sendEach(ben, ana.jid, [
      ['m', first + stateless('b.txt', { sources: '' }) + STORE],
      ['link', body(notes) + fallback(SFS) + attachedLink('m', 'b.txt', notes)],
    ]);
    await eventually(() => filesOf(ana, ben.jid)).toEqual([[picture, notes]]);
    const [{ id }] = await ana.all(ben.jid);
    for (const [index, url] of [picture, notes].entries()) {
      const path = join(tempFolder(), 'saved');
      await ana.downloadFile(id, path, url);
      expect(readFileSync(path)).toEqual(contents[index]);
    }
    expect(await ana.picture(id, false)).toEqual({ refusal: '', mayAsk: true });
    expect(await ana.picture(id, true)).toHaveProperty('url');
  });

  it('calls are followed live, through carbons and from history, and never answered', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.synced();
    const say = async (peer, to, inner) => {
      await peer.sendRaw(`<message to="${to}" type="chat">${inner}</message>`);
      await flush(peer);
    };
    const [byBen, byPhone] = [
      (inner) => say(ben, ana.jid, inner),
      (inner) => say(phone, ben.fullJid, inner),
    ];
    const expected = [];
    const shows = (last) => eventually(() => ana.bodies(ben.jid)).toEqual([...expected, last]);

    for (const [id, by, name, outcome] of [
      ['1', byBen, 'retract', 'Missed call'],
      ['2', byPhone, 'proceed', 'Call answered on another device'],
      ['3', byPhone, 'reject', 'Call declined on another device'],
    ]) {
      await byBen(propose(id));
      await shows('Incoming call');
      await by(signal(name, id));
      await shows(outcome);
      expected.push(outcome);
    }
    await byPhone(propose('4'));
    await shows('Calling from another device');

    await ana.disconnect();
    await byBen(signal('reject', '4'));
    await byBen(propose('5', 'video'));
    await byBen(signal('retract', '5'));
    await ana.connect(loginFor(server));
    const device = await newDevice(server, ana.jid);
    await Promise.all([ana.synced(), device.synced()]);
    expected.push('Your call was declined', 'Missed video call');
    expect([await ana.bodies(ben.jid), await device.bodies(ben.jid)]).toEqual([expected, expected]);
    expect((await ana.all(ben.jid)).slice(1).map(({ unread }) => unread)).toEqual([
      false,
      false,
      false,
      true,
    ]);

    await ana.send(ben.jid, 'last');
    await ben.nextMessage(({ body }) => body === 'last');
    const senders = ben.stanzas
      .filter((xml) => xml.includes('jingle'))
      .map((xml) => / from="(.*?)"/.exec(xml)[1]);
    expect(senders).toEqual(Array(3).fill(phone.fullJid));
  });

  it('a message with only the older stamp has that time', async () => {
    const [ana, ben] = await pairOn(server);
    await sendEach(ben, ana.jid, [
      ['m', `${body('old')}<x xmlns="jabber:x:delay" stamp="20210304T05:06:07"/>`],
    ]);
    await eventually(() => ana.all(ben.jid)).toMatchObject([
      { sentAt: Date.UTC(2021, 2, 4, 5, 6, 7) },
    ]);
  });
});
