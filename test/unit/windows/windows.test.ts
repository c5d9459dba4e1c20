import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openAccount } from '../../../src/account/library/account';
import { callOwner, takeLock } from '../../../src/archive/storage/lock';
import { Activity } from '../../../src/windows/activity';
import { Wire } from '../../../src/windows/wire';
import { contentsOf } from '../../support/folders';
import { caFile, DOMAIN, startScripted } from '../../support/scripted/server';
import { eventually } from '../../support/waiting';
import { computerWith } from '../../support/windows';

const ANA = { address: `ana@${DOMAIN}`, password: 'secret' };
const BEN = `ben@${DOMAIN}`;

async function signedIn(count) {
  const server = await startScripted({ answer: () => undefined });
  const servers = { [DOMAIN]: server.settings.server };
  const computer = computerWith({ servers, trustedCertificates: [caFile] });
  const windows = [];
  while (windows.length < count) windows.push(await computer.openWindow());
  await windows.at(-1).signIn(ANA);
  for (const window of windows) await window.shows('Online');
  return { ...computer, server, windows };
}

const bodiesIn = async (window) =>
  (await window.first().account.history(BEN, { limit: Infinity })).map(({ body }) => body);

describe('several windows', () => {
  it('share one connection, and agree on what is unread', async () => {
    const { server, windows } = await signedIn(3);
    const unread = () => windows.map(({ directories }) => directories.unread);
    server.client.write(`<message from="${BEN}"><body>hi</body></message>`.repeat(2));
    await eventually(unread).toEqual([2, 2, 2]);
    await windows[1].first().account.markRead(BEN);
    await eventually(unread).toEqual([0, 0, 0]);
    await expect(windows[2].first().account.send(BEN, ' ')).rejects.toMatchObject({
      code: 'bad-input',
    });
    expect(server.clients).toHaveLength(1);

    await windows[1].signOut(ANA.address);
    await eventually(() => windows.flatMap(({ state }) => state.accounts)).toEqual([]);
  });

  it('go on without the keychain as owners close, and store what was being sent once', async () => {
    const { windows, keychain } = await signedIn(4);
    keychain.get = () => Promise.reject(new Error('It is locked'));
    const last = windows.pop();
    const { account } = last.first();
    const sent = [];
    const sending = [];
    for (const window of windows) {
      const more = () => sending.push(account.send(BEN, `${sent.push(`${sent.length}`) - 1}`));
      for (let n = 0; n < 20; n++) more();
      await sending.at(-15);
      for (let n = 0; n < 5; n++) more();
      await window.dispose();
    }
    expect((await Promise.all(sending)).map(({ body }) => body)).toEqual(sent);
    expect(await bodiesIn(last)).toEqual(sent);
    expect(last.first().account).toBe(account);
    await last.reconnect();
    await last.shows('Online');
  });

  it('come to one owner again when its socket has been removed', async () => {
    const { windows, openWindow, storageDir } = await signedIn(1);
    for (const [name, text] of Object.entries(contentsOf(storageDir)))
      if (name.includes('owner.')) rmSync(text.split('\n')[0]);
    const second = await openWindow();
    await second.shows('Online');
    windows[0].touch();
    await eventually(() =>
      windows[0].first().account.send(BEN, 'again', { wireId: 'one' }),
    ).toBeDefined();
    expect(await bodiesIn(second)).toEqual(['again']);
  });

  it('pass on a password that came from the keychain', async () => {
    const { windows, openWindow, keychain, server } = await signedIn(1);
    await windows[0].dispose();
    const [owner, guest] = [await openWindow(), await openWindow()];
    await guest.shows('Online');
    keychain.get = () => Promise.reject(new Error('It is locked'));
    await owner.dispose();
    await eventually(() => server.clients).toHaveLength(3);
  });

  it('have one that was used last', async () => {
    const { windows } = await signedIn(3);
    const marks = () => windows.map(({ state }) => state.isLastUsed);
    await eventually(marks).toEqual([true, false, false]);
    windows[2].setInUse(true);
    await eventually(marks).toEqual([false, false, true]);
    windows[2].setInUse(false);
    const now = Date.now();
    await eventually(Date.now).toBeGreaterThan(now);
    windows[1].touch();
    await eventually(marks).toEqual([false, true, false]);
    await windows.splice(1, 1)[0].dispose();
    await eventually(marks).toEqual([false, true]);
  });

  it('of different versions say so, until the owner closes', async () => {
    const { windows, openWindow } = await signedIn(1);
    const newer = await openWindow({ build: { version: '2.0.0', id: 'two' } });
    expect(newer.status()).toMatchObject({
      notice: expect.stringMatching(/runs Natter 1.0.0, and this one runs 2.0.0/),
      remedy: { title: 'Reload Window' },
    });
    await expect(newer.signIn(ANA)).rejects.toMatchObject({ code: 'other-version' });
    await windows[0].dispose();
    await newer.shows('Online');
  });

  it('of one version but different source do not go on together', async () => {
    const { openWindow } = await signedIn(1);
    const other = await openWindow({ build: { version: '1.0.0', id: 'two' } });
    await expect(other.signIn(ANA)).rejects.toMatchObject({ code: 'other-version' });
  });

  it('wait for an owner that does not answer, and write nothing', async () => {
    const { windows, openWindow, storageDir } = await signedIn(1);
    await windows[0].dispose();
    const paused = await takeLock(storageDir, () => undefined);
    const before = contentsOf(storageDir);
    const guest = await openWindow({ timeoutMs: 50 });
    await guest.shows('Waiting');
    expect(contentsOf(storageDir)).toEqual(before);
    await paused.release();
    await guest.shows('Online');
  });

  it('tell nothing to a caller who cannot read the storage folder', async () => {
    const { storageDir } = await signedIn(1);
    const { socket } = await callOwner(storageDir);
    expect(
      await new Wire(socket).greet('guest', { version: '1.0.0', id: 'one' }, 'a guess'),
    ).toBeUndefined();
    expect(socket.bytesRead).toBe(0);

    const [path] = contentsOf(storageDir)['owner.1'].split('\n');
    if (process.platform !== 'win32') expect(statSync(dirname(path)).mode & 0o777).toBe(0o700);
    const babbler = connect(path).resume();
    babbler.write('x'.repeat(2000));
    await once(babbler, 'close');
    expect(babbler.bytesRead).toBe(0);
  });
});

describe('a program on the same folder', () => {
  it('is refused, and in turn makes the windows wait', async () => {
    const { windows, storageDir, openWindow } = await signedIn(1);
    const open = () => openAccount({ jid: ANA.address, password: '', storageDir });
    await expect(open()).rejects.toThrow(/open elsewhere: the editor or another program is using/);
    await windows[0].dispose();

    const program = await open();
    const window = await openWindow();
    await window.shows('Open elsewhere');
    await expect(window.signOut(ANA.address, true)).rejects.toMatchObject({
      code: 'open-elsewhere',
    });
    await program.send(BEN, 'still here');
    await program.close();
    await window.signIn(ANA);
    expect(await bodiesIn(window)).toEqual(['still here']);
  });

  it('is followed by the windows when it closes', async () => {
    const { windows, storageDir, openWindow } = await signedIn(1);
    await windows[0].dispose();
    const program = await openAccount({ jid: ANA.address, password: '', storageDir });
    const window = await openWindow();
    await program.close();
    await window.shows('Online');
  });
});

describe('the user is idle', () => {
  it('once no window has been used for the set time, whichever have closed', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    let minutes = 10;
    const attention = new Activity({
      idleAfterMs: () => minutes * 60_000,
      onLastUsed: () => undefined,
      onIdle: () => undefined,
    });
    const isIdleAfter = (wait) => vi.advanceTimersByTime(wait * 60_000) && attention.isIdle;
    attention.report('a', { cameAt: 0, leftAt: Date.now() });
    attention.report('b', { cameAt: Date.now(), leftAt: Infinity });
    expect(isIdleAfter(60)).toBe(false);
    attention.forget('b');
    expect([isIdleAfter(9), isIdleAfter(1)]).toEqual([false, true]);
    attention.report('a', { cameAt: Date.now(), leftAt: Date.now() });
    expect([isIdleAfter(9), isIdleAfter(1)]).toEqual([false, true]);
    minutes = 0;
    attention.review();
    expect(isIdleAfter(1000)).toBe(false);
  });
});
