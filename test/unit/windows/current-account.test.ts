import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SILENT } from '../../../src/model/log';
import { Directory } from '../../../src/view/directory';
import { describeStatus } from '../../../src/view/status';
import { CurrentAccount } from '../../../src/windows/current-account';
import { settingsFor } from '../../../src/windows/server-settings';
import { eventually } from '../../support/account';
import { makeCertificate } from '../../support/certificates';
import { contentsOf, tempFolder } from '../../support/folders';
import { caFile, DOMAIN, startScripted } from '../../support/scripted-server';

const ANA = { address: `ana@${DOMAIN}`, password: 'secret' };

/** One computer: a server to reach, a keychain, and as many windows as the test opens. */
async function computer(serverOptions = {}) {
  const server = await startScripted({ answer: () => undefined, ...serverOptions });
  const storageDir = tempFolder();
  const secrets = new Map();
  const keychain = {
    get: async (key) => secrets.get(key),
    store: async (key, value) => void secrets.set(key, value),
    delete: async (key) => void secrets.delete(key),
  };
  async function openWindow() {
    const directory = new Directory(SILENT);
    const told = [];
    const current = new CurrentAccount({
      storageDir,
      keychain,
      settings: () => ({
        servers: { [DOMAIN]: server.settings.server },
        trustedCertificates: [caFile],
      }),
      privacy: () => ({ sendReceipts: true, sendTyping: true }),
      log: SILENT,
      tell: (message) => message.includes('no message archive') || told.push(message),
      onChange: (standing) => directory.follow(standing),
    });
    onTestFinished(() => current.dispose());
    await current.restore();
    const shows = (word) => eventually(() => describeStatus(directory)?.word).toBe(word);
    return Object.assign(current, { directory, told, shows });
  }
  return { server, storageDir, secrets, keychain, openWindow };
}

describe('signing in', () => {
  it('keeps the password in the keychain alone, and connects by itself from then on', async () => {
    const { openWindow, secrets, storageDir } = await computer();
    const first = await openWindow();
    expect(first.standing.kind).toBe('signed-out');
    await first.signIn({ ...ANA, address: ` Ana@${DOMAIN}/home ` });
    await first.dispose();
    expect([...secrets.values()]).toEqual(['secret']);
    expect(JSON.stringify(contentsOf(storageDir))).not.toContain('secret');
    await (await openWindow()).shows('Online');
  });

  it('saves nothing when the server refuses, or when it is cancelled', async () => {
    const { openWindow, secrets, server } = await computer({ refuse: 'not-authorized' });
    const window = await openWindow();
    await expect(window.signIn(ANA)).rejects.toMatchObject({ code: 'wrong-password' });
    const controller = new AbortController();
    server.options.script = () => controller.abort();
    await expect(window.signIn(ANA, controller.signal)).rejects.toMatchObject({ code: 'closed' });
    expect(secrets.size).toBe(0);
    expect((await openWindow()).standing.kind).toBe('signed-out');
  });

  it('is undone by signing out, which keeps the history', async () => {
    const { openWindow, secrets } = await computer();
    const window = await openWindow();
    await window.signIn(ANA);
    await window.directory.account.send(`ben@${DOMAIN}`, 'kept');
    await window.signOut();
    expect(secrets.size).toBe(0);
    expect((await openWindow()).standing.kind).toBe('signed-out');
    await window.signIn(ANA);
    expect(await window.directory.account.history(`ben@${DOMAIN}`)).toMatchObject([
      { body: 'kept' },
    ]);
  });

  it('goes on until the window closes when the keychain fails, and says so', async () => {
    const { openWindow, keychain, server } = await computer();
    keychain.store = keychain.get = () => Promise.reject(new Error('It is locked'));
    const first = await openWindow();
    await first.signIn(ANA);
    await first.reconnect();
    await first.shows('Online');
    expect(server.clients).toHaveLength(2);
    expect(first.told).toEqual([expect.stringMatching(/It is locked.*until this window closes/)]);
    await first.dispose();

    const second = await openWindow();
    await eventually(() => describeStatus(second.directory)).toMatchObject({
      stuck: true,
      remedy: { title: 'Sign In' },
    });
    expect(second.told).toEqual([expect.stringContaining('cannot read your password')]);
    expect(second.directory.account).toBeDefined();
  });

  it('goes back to connecting when signing in again fails', async () => {
    const { openWindow, server } = await computer();
    const window = await openWindow();
    await window.signIn(ANA);
    const controller = new AbortController();
    server.options.script = () => {
      server.options.script = undefined;
      controller.abort();
    };
    await expect(window.signIn(ANA, controller.signal)).rejects.toMatchObject({ code: 'closed' });
    await window.shows('Online');
  });

  it('is not undone by a keychain that answers late', async () => {
    const { openWindow, keychain } = await computer();
    const first = await openWindow();
    await first.signIn(ANA);
    await first.dispose();
    let answer;
    keychain.get = () => new Promise((resolve) => (answer = resolve));
    const second = await openWindow();
    await second.signIn(ANA);
    answer(undefined);
    await second.restore();
    expect(second.directory.problem).toBeUndefined();
  });

  it('remembers a trusted certificate, and asks again when it changes', async () => {
    const { openWindow, server } = await computer({
      certificate: makeCertificate({ names: [DOMAIN] }),
    });
    const first = await openWindow();
    const { certificate } = await first.signIn(ANA).catch((error) => error);
    await first.signIn({ ...ANA, pinnedCertificate: certificate.fingerprint });
    await first.dispose();
    const second = await openWindow();
    await second.shows('Online');

    server.options.certificate = makeCertificate({ names: [DOMAIN] });
    await second.reconnect();
    expect(second.directory.problem.message).toMatch(/has changed/);
    await second.trust(second.directory.problem.certificate.fingerprint);
    await second.shows('Online');
  });

  it('is asked for again when the list of accounts is damaged', async () => {
    const { openWindow, storageDir } = await computer();
    writeFileSync(join(storageDir, 'accounts.json'), '{"ver');
    const window = await openWindow();
    expect(window.standing.kind).toBe('signed-out');
    expect(window.told).toEqual([expect.stringMatching(/accounts.json: it is damaged/)]);
  });
});

describe('a second window', () => {
  it('says that Natter is open elsewhere, writes nothing, and takes over later', async () => {
    const { openWindow, storageDir, server } = await computer();
    const first = await openWindow();
    await first.signIn(ANA);
    const before = contentsOf(storageDir);
    const second = await openWindow();
    await second.shows('Open elsewhere');
    await expect(second.signOut()).rejects.toThrow(/open elsewhere/);
    await expect(second.signIn(ANA)).rejects.toThrow(/open elsewhere/);
    expect(contentsOf(storageDir)).toEqual(before);
    expect(server.clients).toHaveLength(1);

    await first.dispose();
    await second.shows('Online');
  });

  it('is signed out with the first', async () => {
    const { openWindow } = await computer();
    const first = await openWindow();
    await first.signIn(ANA);
    const second = await openWindow();
    await first.signOut();
    await eventually(() => second.standing.kind).toBe('signed-out');
  });
});

describe('the settings', () => {
  it('match a domain however it is written, and tidy a pasted path', () => {
    const raw = {
      servers: { 'xn--bcher-kva.EXAMPLE.': ' xmpp://a ' },
      trustedCertificates: ['"C:\\My CA.pem" '],
    };
    expect(settingsFor('ana@bücher.example', raw)).toEqual({
      server: 'xmpp://a',
      trustedCertificates: ['C:\\My CA.pem'],
    });
    expect(settingsFor('ana@constructor', raw).server).toBeUndefined();
  });

  it.each([
    [{ servers: 'xmpp://a' }, /natter.servers must/],
    [{ servers: { 'example.org': 5222 } }, /natter.servers must/],
    [{ trustedCertificates: 'ca.pem' }, /natter.trustedCertificates must/],
  ])('%j are refused by name', (raw, why) => {
    expect(() => settingsFor('ana@example.org', raw)).toThrow(why);
  });
});
