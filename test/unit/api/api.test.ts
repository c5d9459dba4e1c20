import { expect, it } from 'vitest';
import { createApi } from '../../../src/api/api';
import { SILENT } from '../../../src/model/log';
import { Claims } from '../../../src/windows/claims';
import { caFile, DOMAIN, startScripted } from '../../support/scripted/server';
import { eventually } from '../../support/waiting';
import { computerWith } from '../../support/windows';

const BEN = `ben@${DOMAIN}`;

async function fiveWindows() {
  const server = await startScripted({ answer: () => undefined });
  const { openWindow } = computerWith({
    servers: { [DOMAIN]: server.settings.server },
    trustedCertificates: [caFile],
  });
  const setting = { isOn: true };
  const windows = [];
  while (windows.length < 5) {
    const window = await openWindow();
    const options = {
      directories: window.directories,
      isAllowed: () => setting.isOn,
      claim: (key) => window.claim(key),
      log: SILENT,
    };
    windows.push(Object.assign(window, { api: createApi(options) }));
  }
  await windows[0].signIn({ address: `ana@${DOMAIN}`, password: 'secret' });
  for (const window of windows) await window.shows('Online');
  let count = 0;
  /** Resolves when the open windows have heard of them, and the owner has answered their claims. */
  async function receive(open, ...bodies) {
    for (const window of open) await window.shows('Online');
    count += bodies.length;
    server.client.write(
      bodies.map((body) => `<message from="${BEN}"><body>${body}</body></message>`).join(''),
    );
    for (const window of open) {
      await eventually(() => window.first().unread).toBe(count);
      await window.first().account.overview();
    }
  }
  return { server, windows, setting, receive };
}

it('a handler runs once for each message in five windows, also when the owner has gone', async () => {
  const { server, windows, receive } = await fiveWindows();
  const ran = { everywhere: [], last: [] };
  for (const { api } of windows) {
    api.onMessage('throws', [], () => Promise.reject(new Error('No.')));
    api.onMessage('everywhere', [{ body: /^\d+$/ }], ({ body }) =>
      ran.everywhere.push(Number(body)),
    );
  }
  windows[4].api.onMessage('last', [{ body: 'x' }], ({ account }) => ran.last.push(account));
  const numbers = Array.from({ length: 60 }, (_, n) => n);
  await receive(windows, 'x', ...numbers.slice(0, 30));
  const before = server.client;
  await windows.shift().dispose();
  await eventually(() => server.client !== before).toBe(true);
  await receive(windows, ...numbers.slice(30));
  expect(ran.everywhere.toSorted((a, b) => a - b)).toEqual(numbers);
  expect(ran.last).toEqual([`ana@${DOMAIN}`]);
});

it('nothing is sent or heard until the user allows it, and bad calls say what is wrong', async () => {
  const { windows, setting, receive } = await fiveWindows();
  const { api } = windows[2];
  const heard = [];
  const registration = api.onMessage('all', [], ({ body }) => heard.push(body));
  expect(() => api.onMessage('all', [], () => undefined)).toThrow('already');
  expect(() => api.onMessage([], () => undefined)).toThrow('takes a name');
  await expect(api.send(BEN)).rejects.toThrow('an address and a text');
  await expect(api.send(BEN, 'x', { account: BEN })).rejects.toThrow('not one of your accounts');

  setting.isOn = false;
  await expect(api.send(BEN, 'no')).rejects.toThrow('natter.allowExtensions');
  await expect(api.accounts()).rejects.toThrow('natter.allowExtensions');
  await receive(windows, 'private');
  setting.isOn = true;
  await receive(windows, 'allowed');
  registration.dispose();
  await receive(windows, 'too late');
  expect(heard).toEqual(['allowed']);
  expect(await api.send(BEN, 'yes')).toMatchObject({
    body: 'yes',
    account: (await api.accounts())[0],
  });
});

it('an account must be named if several could send', async () => {
  const { windows } = await fiveWindows();
  const { api } = windows[0];
  const [ana, cat] = [`ana@${DOMAIN}`, `cat@${DOMAIN}`];
  await windows[0].signIn({ address: cat, password: 'secret' });
  await eventually(() => api.accounts()).toEqual([ana, cat]);
  await expect(api.send(BEN, 'hi')).rejects.toThrow('Several accounts could write');
  expect(await api.send(BEN, 'hi', { account: cat })).toMatchObject({ account: cat });
  expect(await api.send(BEN, 'again')).toMatchObject({ account: cat });
  expect(api.version).toBe(1);
});

it('a window that was paused does not win a claim that the owner has forgotten', async () => {
  const claims = new Claims();
  expect(await claims.claim('key', async () => (claims.grantedElsewhere('key'), true))).toBe(false);
});

it('debugging in one window holds the notifications of all, until it ends or closes', async () => {
  const { windows } = await fiveWindows();
  windows[3].silence(true);
  await windows[1].shows('Do not disturb');
  await windows.shift().dispose();
  await windows[3].shows('Do not disturb');
  await windows[2].dispose();
  await windows[3].shows('Online');
});
