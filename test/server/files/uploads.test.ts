import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { befriend, natterOn, pairOn, peerOn } from '../../support/account';
import { enter } from '../../support/clients/rooms';
import { peerFetches, peerUploads } from '../../support/clients/uploads';
import { tempFolder } from '../../support/folders';
import { portrait, sha1 } from '../../support/messages/pictures';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

function fileWith(name, bytes) {
  const path = join(tempFolder(), 'source');
  writeFileSync(path, bytes);
  return { path, name };
}

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('a file is sent, one to one and to a room, and another client gets the same bytes', async () => {
    const [ana, ben] = await pairOn(server);
    const room = await ana.createRoom('files', 'public');
    await enter(ben, room, 'ben');
    for (const address of [ben.jid, room]) {
      const bytes = randomBytes(3_000_000);
      await ana.startUpload(address, fileWith('büild log #1.bin', bytes));
      const { body, xml } = await ben.nextMessage(({ body }) => body.startsWith('https://'));
      expect(xml).toContain(`<url>${body}</url>`);
      expect(await peerFetches(ben, server, body)).toBe(sha1(bytes));
      await ana.synced();
      expect(await ana.all(address)).toMatchObject([
        { file: { url: body, name: 'büild log #1.bin' } },
      ]);
    }
    expect((await ana.overview()).transfers).toEqual([]);
  });

  it("a file over the server's limit is refused at once, with that limit", async () => {
    const ana = await natterOn(server);
    const file = fileWith('huge.iso', '');
    truncateSync(file.path, 11 * 2 ** 20);
    await expect(ana.startUpload(ana.jid, file)).rejects.toThrow(
      'huge.iso is 11 MiB, and localhost takes files of up to 10 MiB.',
    );
    await expect(ana.startUpload(ana.jid, { path: tempFolder(), name: 'src' })).rejects.toThrow(
      /is no file/,
    );
  });

  it("a picture is fetched by itself from a contact, a stranger's on request, and either can be saved", async () => {
    const [ana, ben, eve] = await Promise.all([natterOn(server), peerOn(server), peerOn(server)]);
    await befriend(ana, ben);
    const received = async (peer, bytes) => {
      await peerUploads(peer, server, ana.jid, 'shot.png', bytes);
      await eventually(() => ana.all(peer.jid)).toHaveLength(1);
      return (await ana.all(peer.jid))[0].id;
    };
    const [known, strange] = [portrait([1, 2, 3]), portrait([4, 5, 6])];
    const [first, second] = [await received(ben, known), await received(eve, strange)];
    expect(await ana.picture(first, false)).toEqual({
      url: `data:image/png;base64,${known.toString('base64')}`,
    });
    expect(await ana.picture(second, false)).toMatchObject({ mayAsk: true });
    expect((await ana.picture(second, true)).url).toContain(strange.toString('base64'));
    const folder = tempFolder();
    expect(await ana.downloadFile(second, join(folder, 'mine.png'))).toBe(true);
    expect([readdirSync(folder), readFileSync(join(folder, 'mine.png'))]).toEqual([
      ['mine.png'],
      strange,
    ]);
  });
});
