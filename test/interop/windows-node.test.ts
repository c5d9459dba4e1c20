/** The built library on Node for Windows, under Wine, with slixmpp and python-omemo on the other side. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/lib/paths.mjs';
import {
  onWindows,
  startWindowsNode,
  WINDOWS_NODE_VERSION,
} from '../../scripts/lib/windows-node.mjs';
import { flush, newName, numbers, PASSWORD, peerOn } from '../support/account';
import { FOR_OMEMO, withOmemo } from '../support/clients/omemo';
import { hostRoom, newRoom } from '../support/clients/rooms';
import { tempFolder } from '../support/folders';
import { startEjabberd24, startProsody13 } from '../support/servers/stock';
import { eventually } from '../support/waiting';

const SCRIPT = onWindows(join(ROOT, 'test/interop/windows-library.cjs'));
/** A poll tries once more after its time, and two such waits must end before the test does. */
const PATIENCE_MS = 60_000;

async function startLibrary() {
  const listener = createServer();
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  const answers = new Map();
  let socket;
  listener.once('connection', (one) => {
    socket = one;
    createInterface(one)
      .on('error', () => undefined)
      .on('line', (line) => answers.set(JSON.parse(line).id, JSON.parse(line)));
  });

  const outputFile = join(tempFolder(), 'output');
  const node = startWindowsNode([SCRIPT, String(listener.address().port)], outputFile);
  onTestFinished(() => node.kill());
  const until = (condition, what) =>
    node.until(condition, what, PATIENCE_MS).catch((error) => {
      throw new Error(`${error.message}${readFileSync(outputFile, 'utf8')}`);
    });
  await until(() => socket, 'Node for Windows to start');

  let calls = 0;
  async function call(name, ...args) {
    const id = ++calls;
    socket.write(`${JSON.stringify({ id, name, args })}\n`);
    const { result, error } = await until(() => answers.get(id), `${name}() on Windows`);
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  }
  const all = (address) => call('history', address, { limit: 1000 });
  const bodies = async (address) => (await all(address)).map(({ body }) => body);
  return { call, all, bodies, kill: node.kill };
}

async function open(options) {
  const library = await startLibrary();
  await library.call('open', options);
  return library;
}

async function online(options) {
  const library = await open(options);
  await library.call('connect');
  await library.call('synced');
  return library;
}

it('is Node for Windows', async () => {
  expect(await (await startLibrary()).call('runtime')).toBe(`win32 ${WINDOWS_NODE_VERSION}`);
});

describe.each([
  { name: 'Prosody 13', start: () => startProsody13({ modules: ['websocket'] }) },
  { name: 'ejabberd 24.12', start: startEjabberd24 },
])('the library on Windows, with $name,', ({ start }) => {
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.dispose());

  async function newUser(folder = tempFolder()) {
    const name = newName('win');
    await server.register(name, PASSWORD);
    return {
      jid: `${name}@${server.domain}`,
      password: PASSWORD,
      storageDir: onWindows(folder),
      server: server.urls.starttls,
      trustedCertificates: [onWindows(server.caFile)],
    };
  }

  it('chats over each transport, and keeps its history in a long, accented path', async () => {
    const folder = join(tempFolder(), ...Array(12).fill('Zoë Größe 日本語 folder'));
    expect(folder.length).toBeGreaterThan(260);
    const [user, ben, library] = [
      await newUser(folder),
      await peerOn(server),
      await startLibrary(),
    ];
    const said = [];
    for (const transport of ['starttls', 'directTls', 'websocket']) {
      await library.call('open', { ...user, server: server.urls[transport] });
      expect(await library.bodies(ben.jid)).toEqual(said);
      await library.call('connect');
      said.push(`😺 over ${transport}`, `größe over ${transport}`);
      await library.call('send', ben.jid, said.at(-2));
      expect((await ben.nextMessage()).body).toBe(said.at(-2));
      await ben.send(user.jid, said.at(-1));
      await eventually(() => library.bodies(ben.jid)).toEqual(said);
      await library.call('synced');
      expect(await library.call('search', transport)).toHaveLength(2);
      await library.call('close');
    }
    expect(existsSync(folder)).toBe(true);
  });

  it('refuses a second process, and after a kill lets it carry on with nothing lost', async () => {
    const [user, ben] = [await newUser(), await peerOn(server)];
    const { room, host } = await hostRoom(ben, {}, newRoom(server.rooms));
    const [first, second] = [await online(user), await startLibrary()];
    await first.call('joinRoom', room, 'win');
    await first.call('synced');
    await expect(second.call('open', user)).rejects.toMatchObject({ code: 'open-elsewhere' });

    await first.call('send', ben.jid, 'last words');
    await first.kill();
    await ben.sendAll(user.jid, numbers(0, 60));
    await host.say('missed in the room');
    // Wine frees a dead process's pipe a moment later.
    await eventually(() => second.call('open', user).then(() => 'open', String)).toBe('open');
    expect(await second.bodies(ben.jid)).toEqual(['last words']);
    await second.call('connect');
    await second.call('synced');
    await second.call('send', room, 'back');

    await eventually(host.heard).toEqual(['missed in the room', 'back']);
    await eventually(() => second.bodies(room)).toEqual(['missed in the room', 'back']);
    const his = async () => (await second.bodies(ben.jid)).filter((body) => body !== 'last words');
    await eventually(his).toEqual(numbers(0, 60));
    await ben.nextMessage(({ body }) => body === 'last words');
    await flush(ben);
    expect(ben.messages.filter(({ body }) => body === 'last words')).toHaveLength(1);
  });

  it('encrypts, keeps its keys over a kill, and takes what it read to a new folder', async () => {
    const user = await newUser();
    const ben = await withOmemo(await peerOn(server, FOR_OMEMO), 'v2');
    const first = await online(user);
    await first.call('setEncryption', ben.jid, 'omemo');
    await first.call('devices');
    await first.call('send', ben.jid, 'one');
    await eventually(ben.heard).toEqual(['one']);
    await first.kill();
    await ben.whisper(user.jid, 'two');

    const second = await online(user);
    const expected = ['one', 'two'].map((body) => ({ body, encryption: 'omemo' }));
    await eventually(() => second.all(ben.jid)).toMatchObject(expected);
    const [file, passphrase] = [onWindows(join(tempFolder(), 'backup')), 'a long passphrase'];
    await second.call('backup', file, passphrase);
    await second.call('close');

    const storageDir = onWindows(tempFolder());
    await second.call('restoreBackup', { jid: user.jid, storageDir, file, passphrase });
    await second.call('open', { ...user, storageDir });
    expect(await second.all(ben.jid)).toMatchObject(expected);
  });
});
