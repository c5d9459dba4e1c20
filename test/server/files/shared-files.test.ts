/** Files as other clients send them: live, as carbons, and from the server's archive. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn } from '../../../src/model/files/files';
import { befriend, newDevice, pairOn } from '../../support/account';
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
  SFS,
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
});
