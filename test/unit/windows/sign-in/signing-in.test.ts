import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { routeFor, withHint } from '../../../../src/windows/sign-in/route';
import { settingsFor, unreadableKeys } from '../../../../src/windows/sign-in/server-settings';
import { contentsOf } from '../../../support/folders';
import { caFile, DOMAIN, startScripted } from '../../../support/scripted/server';
import { makeCertificate } from '../../../support/servers/certificates';
import { eventually } from '../../../support/waiting';
import { computerWith } from '../../../support/windows';

const ANA = { address: `ana@${DOMAIN}`, password: 'secret' };

async function computer(serverOptions = {}) {
  const server = await startScripted({ answer: () => undefined, ...serverOptions });
  const servers = { [DOMAIN]: server.settings.server };
  return { server, ...computerWith({ servers, trustedCertificates: [caFile] }) };
}

const KEY = `encryption key:${ANA.address}`;

describe('signing in', () => {
  it('keeps the password in the keychain alone, and connects by itself from then on', async () => {
    const { openWindow, secrets, storageDir } = await computer();
    const first = await openWindow();
    expect(first.state.accounts).toEqual([]);
    await first.signIn({ ...ANA, address: ` Ana@${DOMAIN}/home ` });
    await first.dispose();
    expect(Object.fromEntries(secrets)).toEqual({
      [`password:${ANA.address}`]: 'secret',
      [KEY]: expect.stringMatching(/^.{44}$/),
    });
    expect(JSON.stringify(contentsOf(storageDir))).not.toContain('secret');
    await (await openWindow()).shows('Online');
  });

  it('saves the encryption key before the login, and the password after it', async () => {
    const { openWindow, keychain, server } = await computer();
    const logins = [];
    keychain.store = async (name) => void logins.push([name, server.clients.length]);
    await (await openWindow()).signIn(ANA);
    expect(logins).toEqual([
      [KEY, 0],
      [`password:${ANA.address}`, 1],
    ]);
  });

  it('saves nothing when the server refuses, or when it is cancelled', async () => {
    const { openWindow, secrets, server } = await computer({ refuse: 'not-authorized' });
    const window = await openWindow();
    await expect(window.signIn(ANA)).rejects.toMatchObject({ code: 'wrong-password' });
    const controller = new AbortController();
    server.options.script = () => controller.abort();
    await expect(window.signIn(ANA, controller.signal)).rejects.toMatchObject({ code: 'closed' });
    expect(secrets.size).toBe(0);
    expect((await openWindow()).state.accounts).toEqual([]);
  });

  it('is undone by signing out, which keeps the history', async () => {
    const { openWindow, secrets } = await computer();
    const window = await openWindow();
    await window.signIn(ANA);
    await window.first().account.send(`ben@${DOMAIN}`, 'kept');
    await window.signOut(ANA.address);
    expect([...secrets.keys()]).toEqual([KEY]);
    expect((await openWindow()).state.accounts).toEqual([]);
    await window.signIn(ANA);
    expect(await window.first().account.history(`ben@${DOMAIN}`)).toMatchObject([{ body: 'kept' }]);
  });

  it('goes on until the last window closes when the keychain fails, and says so', async () => {
    const { openWindow, keychain, server } = await computer();
    keychain.store = keychain.get = () => Promise.reject(new Error('It is locked'));
    const first = await openWindow();
    await first.signIn(ANA);
    await first.reconnect();
    await first.shows('Online');
    expect(server.clients).toHaveLength(2);
    expect(first.told).toEqual([
      expect.stringMatching(/It is locked.*until the last window closes/),
    ]);
    await first.dispose();

    const second = await openWindow();
    await eventually(() => second.status()).toMatchObject({
      needsUser: true,
      remedy: { title: 'Sign In' },
    });
    expect(second.told).toEqual([expect.stringContaining('cannot read your password')]);
    expect(second.first().account).toBeDefined();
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
    const { get } = keychain;
    keychain.get = (key) => (key === KEY ? get(key) : new Promise((resolve) => (answer = resolve)));
    const second = await openWindow();
    await second.signIn(ANA);
    answer(undefined);
    await second.first().account.overview();
    expect(second.first().problem).toBeUndefined();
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
    expect(second.first().problem.message).toMatch(/has changed/);
    await second.ask('trust', ANA.address, second.first().problem.certificate.fingerprint);
    await second.shows('Online');
  });

  it('trusts a certificate for one account, until that signs out', async () => {
    const { openWindow } = await computer({ certificate: makeCertificate({ names: [DOMAIN] }) });
    const window = await openWindow();
    const { certificate } = await window.signIn(ANA).catch((error) => error);
    await window.signIn({ ...ANA, pinnedCertificate: certificate.fingerprint });
    const refused = { code: 'untrusted-certificate' };
    await expect(window.signIn({ ...ANA, address: `ben@${DOMAIN}` })).rejects.toMatchObject(
      refused,
    );
    await window.signOut(ANA.address);
    await expect(window.signIn(ANA)).rejects.toMatchObject(refused);
  });

  it('is asked for again when the list of accounts is damaged', async () => {
    const { openWindow, storageDir } = await computer();
    writeFileSync(join(storageDir, 'accounts.json'), '{"ver');
    const window = await openWindow();
    expect(window.state.accounts).toEqual([]);
    expect(window.told).toEqual([expect.stringMatching(/list of accounts is damaged/)]);
    await window.signIn(ANA);
    expect(Object.values(contentsOf(storageDir))).toContain('{"ver');
  });

  it('is refused while the list of accounts is from a newer version', async () => {
    const { openWindow, storageDir } = await computer();
    writeFileSync(join(storageDir, 'accounts.json'), '{"version":2}');
    const window = await openWindow();
    expect(window.status().notice).toMatch(/newer version/);
    await expect(window.signIn(ANA)).rejects.toMatchObject({ code: 'newer-archive' });
    expect(contentsOf(storageDir)['accounts.json']).toBe('{"version":2}');
    writeFileSync(join(storageDir, 'accounts.json'), '{"version":1,"accounts":[]}');
    await window.signIn(ANA);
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
    'ana@example.org',
    'Ana@Example.org/desk',
    'xmpp:ana@example.org',
    '@example.org',
    'example.org:5222',
    'example.org/',
    'https://example.org',
    'xmpps://example.org:5223/',
    'wss://example.org/ws',
  ])('understand the key %s', (key) => {
    const servers = { [key]: 'xmpp://a' };
    expect(settingsFor('ana@example.org', { servers }).server).toBe('xmpp://a');
    expect(settingsFor('ana@example.net', { servers }).server).toBeUndefined();
    expect(unreadableKeys(servers)).toEqual([]);
  });

  it("prefer an account's key to its domain's, and the plain domain to other forms", () => {
    const servers = {
      'example.org:5222': 'port',
      'example.org': 'plain',
      'ana@example.org': 'hers',
    };
    const serverOf = (name) => settingsFor(`${name}@example.org`, { servers }).server;
    expect(['ana', 'ben'].map(serverOf)).toEqual(['hers', 'plain']);
  });

  it.each(['', '*', 'my server', 'example.org,example.net', 'https://'])(
    'name the key "%s"',
    (key) => {
      expect(unreadableKeys({ [key]: 'xmpp://a' })).toEqual([expect.stringContaining(`"${key}"`)]);
    },
  );

  it("name another domain's key when the account has none and its server is not found", () => {
    const after = (code, key) => {
      const route = routeFor('ana@example.org', { servers: { [key]: 'xmpp://a' } }, {}, {});
      return withHint(route, { code, message: 'No.' }).message;
    };
    expect([
      after('unreachable', 'chat.example.org'),
      after('unreachable', 'example.org'),
      after('wrong-password', 'chat.example.org'),
    ]).toEqual([
      'No. natter.servers has no entry for example.org, only for "chat.example.org".',
      'No.',
      'No.',
    ]);
  });

  it.each([
    [{ servers: 'xmpp://a' }, /natter.servers must/],
    [{ servers: { 'example.org': 5222 } }, /natter.servers must/],
    [{ trustedCertificates: 'ca.pem' }, /natter.trustedCertificates must/],
  ])('%j are refused by name', (raw, why) => {
    expect(() => settingsFor('ana@example.org', raw)).toThrow(why);
  });
});
