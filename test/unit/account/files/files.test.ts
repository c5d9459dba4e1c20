import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isPrivateAddress } from '../../../../src/connection/network/public-address';
import { safeFileName } from '../../../../src/model/files/transfer';
import { openTestAccount } from '../../../support/account';
import { loopbackNetwork } from '../../../support/connection';
import { contentsOf, filesWith, systemError, tempFolder } from '../../../support/folders';
import { portrait } from '../../../support/messages/pictures';
import { ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { authority, DOMAIN, startScripted } from '../../../support/scripted/server';
import { makeAuthority, makeCertificate } from '../../../support/servers/certificates';
import { eventually } from '../../../support/waiting';

vi.mock('node:fs/promises', async (real) => {
  const all = await real<{ rename: typeof rename }>();
  return { ...all, rename: vi.fn(all.rename) };
});

const BEN = `ben@${DOMAIN}`;
/** From the range for documentation. The test's network maps it to loopback. */
const PUBLIC = '203.0.113.7';

/** An account, and a web server that stands for files.test and for the account's own domain. */
async function withWeb(
  handle,
  slot = `<put url="https://${DOMAIN}/up"/><get url="https://${DOMAIN}/down"/>`,
  issuer = authority,
) {
  const web = createServer(makeCertificate({ names: ['files.test', DOMAIN], issuer }), handle);
  await once(web.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (web.closeAllConnections(), web.close()));
  const { port } = web.address();
  const network = loopbackNetwork(
    { [`${PUBLIC}:443`]: port, [`${DOMAIN}:443`]: port },
    {},
    { 'files.test': [PUBLIC], 'inner.test': [PUBLIC, '10.0.0.1'] },
  );
  const roomFeatures = [];
  const room = scriptedRoom({ features: roomFeatures });
  const server = await startScripted({
    answer(iq, client) {
      if (iq.includes(ROOM)) return room.answer(iq, client);
      if (iq.includes('<request')) return `<slot xmlns="urn:xmpp:http:upload:0">${slot}</slot>`;
      if (!iq.includes('disco#info') || !iq.includes(`to="${DOMAIN}"`)) return undefined;
      return '<query xmlns="http://jabber.org/protocol/disco#info"><feature var="urn:xmpp:http:upload:0"/></query>';
    },
  });
  const account = await openTestAccount(`ana@${DOMAIN}`, { network });
  await account.connect(server.settings);
  async function link(url) {
    const { length } = await account.all(BEN);
    server.client.write(
      `<message from="${BEN}"><x xmlns="jabber:x:oob"><url>${url}</url></x></message>`,
    );
    await eventually(() => account.all(BEN)).toHaveLength(length + 1);
    return (await account.all(BEN)).at(-1).id;
  }
  const transfers = async () => (await account.overview()).transfers;
  return { account, link, network, transfers, roomFeatures, client: server.client };
}

function source(size) {
  const path = join(tempFolder(), 'a');
  writeFileSync(path, Buffer.alloc(size));
  return { path, name: 'a.bin' };
}

describe('a picture', () => {
  it('is never fetched from a private address, by name, by number or by a redirect', async () => {
    const { account, link, network } = await withWeb((request, response) =>
      request.url === '/a.png'
        ? response.end(portrait([0, 0, 0]))
        : response.writeHead(302, { location: decodeURIComponent(request.url.slice(1)) }).end(),
    );
    expect(await account.picture(await link('https://files.test/%2Fa.png'), true)).toHaveProperty(
      'url',
    );
    expect(await account.picture(await link(`https://${DOMAIN}/a.png`), true)).toHaveProperty(
      'url',
    );
    for (const url of [
      'https://inner.test/a.png',
      'https://0x7f.2/a.png',
      'https://[::ffff:10.0.0.1]/a.png',
      'https://intranet/a.png',
      'http://files.test/a.png',
    ]) {
      for (const given of [url, `https://files.test/${encodeURIComponent(url)}`]) {
        expect(await account.picture(await link(given), true), given).toMatchObject({
          refusal: expect.stringMatching(/private address|HTTPS/),
          mayAsk: false,
        });
      }
    }
    expect(new Set(network.dialled.filter((place) => place.endsWith(':443')))).toEqual(
      new Set([`${PUBLIC}:443`, `${DOMAIN}:443`]),
    );
  });

  it("is fetched from a host whose authority is in the system's store", async () => {
    const root = makeAuthority();
    const { account, link, network } = await withWeb(
      (_, response) => response.end(portrait([0, 0, 0])),
      undefined,
      root,
    );
    network.systemStore = async () => [root.cert];
    expect(await account.picture(await link('https://files.test/a.png'), true)).toHaveProperty(
      'url',
    );
  });

  it.each([
    ['private', 'by itself', ['muc_membersonly']],
    ['public', 'on request', []],
  ])('in a %s room is fetched %s', async (kind, _, features) => {
    const { account, client, network, roomFeatures } = await withWeb((_, response) =>
      response.end(portrait([0, 0, 0])),
    );
    roomFeatures.push(...features);
    await account.enterRoom(ROOM);
    client.write(said('ben', '<x xmlns="jabber:x:oob"><url>https://files.test/a.png</url></x>'));
    await eventually(() => account.all(ROOM)).toHaveLength(1);
    const [{ id }] = await account.all(ROOM);
    await account.picture(id, false);
    expect(network.dialled.includes(`${PUBLIC}:443`)).toBe(kind === 'private');
    expect(await account.picture(id, true)).toHaveProperty('url');
  });

  it('is kept in memory, and not on disk', async () => {
    const picture = portrait([1, 2, 3]);
    let requests = 0;
    const { account, link } = await withWeb((_, response) => (requests++, response.end(picture)));
    const id = await link('https://files.test/a.png');
    for (const isAsked of [true, false])
      expect((await account.picture(id, isAsked)).url).toContain(picture.toString('base64'));
    await account.close();
    const stored = ['latin1', 'base64'].flatMap((form) =>
      filesWith(account.storageDir, picture.toString(form)),
    );
    expect([requests, stored]).toEqual([1, []]);
  });

  it('that is too large, or no picture, is left as a link', async () => {
    const { account, link } = await withWeb(({ url }, response) => {
      response.write(url === '/big.png' ? Buffer.alloc(11 * 2 ** 20) : '<svg onload="alert(1)"/>');
      response.end();
    });
    expect((await account.picture(await link('https://files.test/big.png'), true)).refusal).toMatch(
      /over 10 MiB/,
    );
    expect(
      (await account.picture(await link('https://files.test/fake.png'), true)).refusal,
    ).toMatch(/not a picture/);
  });
});

describe('an upload', () => {
  it('passes on only the three headers, without newlines, and is retried after a failure', async () => {
    const seen = [];
    const headers =
      '<header name="Authorization">a&#10;b</header><header name="X-Other">no</header><header name="Host">no</header>';
    const { account, transfers, client } = await withWeb(
      (request, response) =>
        request
          .resume()
          .on('end', () => response.writeHead(seen.push(request.headers) === 1 ? 507 : 201).end()),
      `<put url="https://${DOMAIN}/up">${headers}</put><get url="https://${DOMAIN}/down"/>`,
    );
    await account.startUpload(BEN, source(1000));
    await eventually(transfers).toMatchObject([
      { state: 'failed', failure: expect.stringContaining('507') },
    ]);
    await account.retryTransfer((await transfers())[0].id);
    await client.wrote(`<url>https://${DOMAIN}/down</url>`);
    expect(seen[1]).toEqual({
      authorization: 'ab',
      host: DOMAIN,
      connection: 'close',
      'content-length': '1000',
      'content-type': 'application/octet-stream',
    });
  });

  it('is not made without HTTPS', async () => {
    const { account, transfers } = await withWeb(
      () => undefined,
      `<put url="http://${DOMAIN}/up"/><get url="https://${DOMAIN}/down"/>`,
    );
    await account.startUpload(BEN, source(1));
    await eventually(transfers).toMatchObject([
      { state: 'failed', failure: expect.stringContaining('HTTPS') },
    ]);
  });

  it('streams, shows its progress, and sends nothing once cancelled', async () => {
    const { account, transfers } = await withWeb((request) =>
      request.on('data', () => (request.pause(), setTimeout(() => request.resume(), 20))),
    );
    await account.startUpload(BEN, source(50 * 2 ** 20));
    await eventually(async () => (await transfers())[0].done).toBeGreaterThan(0);
    const [{ id, done, size }] = await transfers();
    expect(done).toBeLessThan(size / 2);
    await account.cancelTransfer(id);
    await eventually(transfers).toEqual([]);
    expect(await account.all(BEN)).toEqual([]);
  });
});

it('a download that breaks off or is cancelled leaves no file', async () => {
  let tries = 0;
  const { account, link, transfers } = await withWeb((_, response) => {
    response
      .writeHead(200, { 'content-length': 1000 })
      .write('part', () => ++tries === 1 && response.destroy());
  });
  const folder = tempFolder();
  const saving = account.downloadFile(
    await link('https://files.test/a.zip'),
    join(folder, 'a.zip'),
  );
  await eventually(transfers).toMatchObject([{ state: 'failed' }]);
  const [{ id }] = await transfers();
  await account.retryTransfer(id);
  await eventually(() => tries).toBe(2);
  await account.cancelTransfer(id);
  expect([await saving, readdirSync(folder)]).toEqual([false, []]);
});

it('a transfer ends when the account closes', async () => {
  let hasBegun = false;
  const { account, link } = await withWeb((_, response) =>
    response.writeHead(200, { 'content-length': 1000 }).write('part', () => (hasBegun = true)),
  );
  const folder = tempFolder();
  const saving = account.downloadFile(
    await link('https://files.test/a.zip'),
    join(folder, 'a.zip'),
  );
  await eventually(() => hasBegun).toBe(true);
  await account.close();
  expect([await saving, readdirSync(folder)]).toEqual([false, []]);
});

describe('a finished download that another program has open', () => {
  async function download() {
    const requests = [];
    const web = await withWeb(({ url }, response) => (requests.push(url), response.end('whole')));
    const folder = tempFolder();
    const id = await web.link('https://files.test/a.zip');
    onTestFinished(() => void vi.mocked(rename).mockReset());
    return {
      ...web,
      requests,
      folder,
      save: () => web.account.downloadFile(id, join(folder, 'a.zip')),
    };
  }

  it('is saved as soon as that lets go', async () => {
    const { save, folder } = await download();
    for (const code of ['EPERM', 'EACCES', 'EBUSY'])
      vi.mocked(rename).mockRejectedValueOnce(systemError(code));
    expect([await save(), contentsOf(folder)]).toEqual([true, { 'a.zip': 'whole' }]);
  });

  it('is kept with the true cause, and Retry saves it without fetching it again', async () => {
    const { account, save, folder, transfers, requests } = await download();
    vi.mocked(rename).mockRejectedValue(systemError('EPERM'));
    const saving = save();
    await eventually(transfers).toMatchObject([{ state: 'failed' }]);
    const [{ id, failure }] = await transfers();
    expect(failure).toContain('Another program has the file open');
    expect(failure).toContain(join(folder, readdirSync(folder)[0]));
    vi.mocked(rename).mockReset();
    await account.retryTransfer(id);
    expect([await saving, contentsOf(folder), requests]).toEqual([
      true,
      { 'a.zip': 'whole' },
      ['/a.zip'],
    ]);
  });

  it('outlasts Cancel, and a second download to the same place', async () => {
    const { account, save, folder, transfers } = await download();
    vi.mocked(rename).mockRejectedValue(systemError('EBUSY'));
    const saving = save();
    await eventually(transfers).toMatchObject([{ state: 'failed' }]);
    await account.cancelTransfer((await transfers())[0].id);
    vi.mocked(rename).mockReset();
    expect([await saving, await save()]).toEqual([false, true]);
    expect(Object.values(contentsOf(folder))).toEqual(['whole', 'whole']);
  });
});

it.each([
  ['../../.ssh/authorized_keys', 'authorized_keys'],
  ['C:\\Windows\\a.dll', 'a.dll'],
  ['..', 'file'],
  ['.bashrc', 'bashrc'],
  ['con.txt', '_con.txt'],
  ['a\u202egnp.exe', 'agnp.exe'],
  ['a.txt:stream. ', 'a.txtstream'],
])("a sender's %j is suggested as %j", (name, safe) => expect(safeFileName(name)).toBe(safe));

it.each([
  [
    true,
    '127.0.0.1 10.1.2.3 172.31.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 ::1 :: fd00::1 fe80::1 ::ffff:a00:1 64:ff9b::a00:1',
  ],
  [false, '203.0.113.7 172.32.0.1 2001:db8::1 64:ff9b::cb00:7107'],
])('private is %s of %s', (expected, addresses) => {
  for (const address of addresses.split(' '))
    expect(isPrivateAddress(address), address).toBe(expected);
});
