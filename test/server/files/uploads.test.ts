import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  befriend,
  flush,
  loginFor,
  natterOn,
  newName,
  openTestAccount,
  pairOn,
  peerOn,
  phoneOf,
} from '../../support/account';
import { enter } from '../../support/clients/rooms';
import { peerFetches, peerUploads } from '../../support/clients/uploads';
import { tempFolder } from '../../support/folders';
import { portrait, sha1 } from '../../support/messages/pictures';
import { SERVERS, startProsody } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';
import { computerWith } from '../../support/windows';

function fileWith(name, bytes) {
  const path = join(tempFolder(), 'source');
  writeFileSync(path, bytes);
  return { path, name };
}

describe.each(SERVERS)('on $name', ({ start }) => {
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.dispose());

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

  it('someone is blocked and reported, on every device, and unblocked', async () => {
    const [ana, eve] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.block(eve.jid, 'spam');
    expect(await phone.iq('<iq type="get"><blocklist xmlns="urn:xmpp:blocking"/></iq>')).toContain(
      eve.jid,
    );
    expect(ana.notices).toEqual([expect.stringContaining('does not say that it takes reports')]);
    await eve.send(ana.jid, 'buy this');
    await flush(eve);
    await phone.iq(
      `<iq type="set"><unblock xmlns="urn:xmpp:blocking"><item jid="${eve.jid}"/></unblock></iq>`,
    );
    await eventually(async () => (await ana.overview()).blocked).toEqual([]);
    await eve.send(ana.jid, 'sorry');
    await eventually(() => ana.bodies(eve.jid)).toEqual(['sorry']);
  });

  it('a profile card has what someone has published', async () => {
    const [ana, ben] = await pairOn(server);
    await befriend(ana, ben);
    expect((await ana.profileCard(ben.jid)).fields).toEqual([]);
    await ben.iq(
      '<iq type="set"><vCard xmlns="vcard-temp"><FN>Ben B</FN><EMAIL><INTERNET/><USERID>ben@example.org</USERID></EMAIL></vCard></iq>',
    );
    expect((await ana.profileCard(ben.jid)).fields).toMatchObject([
      { label: 'Name', values: ['Ben B'] },
      { label: 'Email', values: ['ben@example.org'] },
    ]);
  });

  it('an account is created once, and its changed password is kept and used', async () => {
    const { openWindow, secrets } = computerWith({
      servers: { localhost: server.urls.starttls },
      trustedCertificates: [server.caFile],
    });
    const [owner, guest] = [await openWindow(), await openWindow()];
    const address = `${newName('new')}@localhost`;
    // This comes first: after one new account, ejabberd refuses any other for ten minutes.
    const taken = await natterOn(server, { connect: false });
    await expect(taken.connect({ ...loginFor(server), register: true })).rejects.toThrow(
      /is taken/,
    );
    await guest.signIn({ address, password: 'first', register: true });

    const other = await openTestAccount(address);
    await guest.ask('changePassword', address, 'second');
    expect(secrets.get(`password:${address}`)).toBe('second');
    await expect(other.connect({ ...loginFor(server), password: 'first' })).rejects.toMatchObject({
      code: 'wrong-password',
    });
    await owner.dispose();
    await guest.reconnect();
    await guest.shows('Online');
  });
});

it('a server that takes no registrations says so', async () => {
  const server = await startProsody({ config: 'allow_registration = false' });
  onTestFinished(() => server.dispose());
  const account = await openTestAccount('new@localhost');
  await expect(account.connect({ ...loginFor(server), register: true })).rejects.toThrow(
    /does not let people create accounts/,
  );
});
