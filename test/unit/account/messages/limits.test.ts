/** The built library, in a process with a small heap, against a server that breaks every limit. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import { MAM, scriptedArchive } from '../../../support/scripted/archive';
import { DOMAIN, startScripted } from '../../../support/scripted/server';

const MiB = 1024 * 1024;
const BEN = `ben@${DOMAIN}`;
const HEAD = `<message xmlns="jabber:client" from="${BEN}" to="ana@${DOMAIN}" type="chat">`;
const message = (body, more = '') => `${HEAD}<body>${body}</body>${more}</message>`;

const BAD = [
  message('x'.repeat(9 * MiB)),
  message('deep', '<a>'.repeat(200_000) + '</a>'.repeat(200_000)),
  message('&undefined;'),
  message('prefixed', `<a xmlns:p="${'u'.repeat(100_000)}">${'<p:b/>'.repeat(20_000)}</a>`),
];

const PROGRAM = `
  const { openAccount } = require(${JSON.stringify(resolve('dist/core.js'))});
  openAccount(JSON.parse(process.argv[1])).then(async (account) => {
    const last = new Promise((resolve) => account.onMessage([{ body: 'last' }], resolve));
    await account.connect();
    await account.synced();
    console.error('synced');
    await last;
    const all = await account.history('${BEN}', { limit: Infinity });
    console.log(JSON.stringify(all.map(({ body }) => body.slice(0, 9))));
    await account.close();
  });`;

it('what is past a limit, live or archived, stops nothing and costs nothing else', async () => {
  const entries = [message('before'), ...BAD, message('after')];
  const archive = scriptedArchive(
    entries.map((xml, n) => ({ id: `${n}`, stamp: n * 1000, xml })),
    2,
  );
  const features = MAM.map((feature) => `<feature var="${feature}"/>`).join('');
  const server = await startScripted({
    answer: (iq, client) =>
      iq.includes('disco#info')
        ? `<query xmlns="http://jabber.org/protocol/disco#info">${features}</query>`
        : archive.answer(iq, client),
  });
  const options = JSON.stringify({
    ...server.settings,
    jid: `ana@${DOMAIN}`,
    storageDir: tempFolder(),
  });
  const running = promisify(execFile)(
    process.execPath,
    ['--max-old-space-size=160', '-e', PROGRAM, options],
    { timeout: 100_000 },
  );
  await Promise.race([once(running.child.stderr, 'data'), running]);

  const { socket } = server.client;
  const write = async (text) =>
    socket.write(text) || (await Promise.race([once(socket, 'drain'), running]));
  await write(`${HEAD}<body>`);
  for (let n = 0; n < 300; n++) await write('x'.repeat(MiB));
  await write(`</body></message>${BAD.join('')}`);
  await write(message('wide', '<a/>'.repeat(1_900_000)));
  await write(message('allowed', '<a/>'.repeat(240_000)));
  await write(message('entities', `<a>${'&lt;'.repeat(2_000_000)}</a>`));
  await write(message('large '.repeat(1_300_000)));
  await write(message('last'));
  expect(JSON.parse((await running).stdout)).toEqual([
    'before',
    'after',
    'allowed',
    'entities',
    'large lar',
    'last',
  ]);
  expect(server.clients).toHaveLength(1);
}, 120_000);
