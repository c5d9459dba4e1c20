import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { reservePort } from '../../../../scripts/lib/ports.mjs';
import { remoteQuestion } from '../../../../src/view/sign-in/remote-question';
import { questionAfter, routeFor } from '../../../../src/windows/sign-in/route';
import { sourcesOf } from '../../../../src/windows/sign-in/setting-sources';
import { startDecoy } from '../../../support/network/decoy';
import { caFile, DOMAIN, startScripted } from '../../../support/scripted/server';
import { eventually } from '../../../support/waiting';
import { computerWith } from '../../../support/windows';

const ANA = { address: `ana@${DOMAIN}`, password: 'secret' };
const ASKED = { code: 'remote-settings' };
const at = ({ port }) => ({ [DOMAIN]: `xmpp://127.0.0.1:${port}` });
const start = () => startScripted({ answer: () => undefined });

async function answer(window, isAgreed) {
  const { ids } = remoteQuestion(ANA.address, await window.ask('remoteValues', ANA.address));
  await window.ask('answerRemote', ids, isAgreed);
}

/** The user's own settings name the server, and the remote side's the decoy. */
async function signedInBesideDecoy() {
  const [server, decoy] = [await start(), await startDecoy()];
  const settings = {
    servers: at(server),
    trustedCertificates: [caFile],
    remote: { servers: at(decoy) },
  };
  const window = await computerWith(settings).openWindow();
  await window.signIn(ANA);
  return { server, decoy, settings, window };
}

describe('in a remote window', () => {
  it("the user's own server is used, whatever the remote side names before or later", async () => {
    const { server, decoy, settings, window } = await signedInBesideDecoy();
    settings.remote.servers = { [ANA.address]: `xmpps://127.0.0.1:${decoy.port}` };
    window.settingsChanged(true);
    await eventually(() => server.clients).toHaveLength(2);
    await window.shows('Online');
    expect([decoy.connections, window.told]).toEqual([0, []]);
  });

  it('a server from the remote side alone is asked about once, and again when it changes', async () => {
    const [server, decoy] = [await start(), await startDecoy()];
    const settings = { remote: { servers: at(server), trustedCertificates: [caFile] } };
    const { openWindow, secrets } = computerWith(settings);
    const owner = await openWindow();
    const guest = await openWindow({ settings: () => ({}) });
    for (const register of [false, true]) {
      await expect(guest.signIn({ ...ANA, register })).rejects.toMatchObject(ASKED);
    }
    expect([server.clients, secrets.size]).toEqual([[], 0]);
    await answer(guest, true);
    await guest.signIn(ANA);
    await guest.dispose();
    await owner.dispose();

    const next = await openWindow();
    await next.shows('Online');
    settings.remote.servers = at(decoy);
    next.settingsChanged(true);
    await eventually(() => next.status().remedy?.command).toBe('natter.reviewRemoteSettings');
    await eventually(() => server.client.closed).toBe(true);
    await next.reconnect();
    settings.remote.servers = at(server);
    next.settingsChanged(true);
    await next.shows('Online');
    expect(decoy.connections).toBe(0);
  });

  it('an answer is not for a value that took the place of the one shown', async () => {
    const [shown, decoy] = [await startDecoy(), await startDecoy()];
    const settings = { remote: { servers: at(shown) } };
    const window = await computerWith(settings).openWindow();
    const [{ id }] = await window.ask('remoteValues', ANA.address);
    settings.remote.servers = at(decoy);
    await window.ask('answerRemote', [id], true);
    await expect(window.signIn(ANA)).rejects.toMatchObject(ASKED);
    expect(decoy.connections).toBe(0);
  });

  it('a CA from the remote side is asked about when it is needed, and a no can be undone', async () => {
    const server = await start();
    const settings = { servers: at(server), remote: { trustedCertificates: [caFile] } };
    const { openWindow, storageDir } = computerWith(settings);
    const window = await openWindow();
    await expect(window.signIn(ANA)).rejects.toMatchObject(ASKED);
    await answer(window, false);
    await expect(window.signIn(ANA)).rejects.toMatchObject({ code: 'untrusted-certificate' });
    expect(server.clients.map(({ text }) => text).join('')).toBe('');
    await answer(window, true);
    await window.signIn(ANA);

    writeFileSync(join(storageDir, 'remote-answers.json'), '{"');
    await window.reconnect();
    await eventually(() => window.first().problem).toMatchObject(ASKED);
    await answer(window, true);
    await window.shows('Online');
  });

  it("while the user's own server is down, Natter asks, and goes on trying that one", async () => {
    const { server, decoy, window } = await signedInBesideDecoy();
    server.options.refuse = 'temporary-auth-failure';
    await window.reconnect();
    await eventually(() => window.status().notice).toMatch(
      /cannot check passwords.*unless you agree/,
    );
    server.options.refuse = undefined;
    await window.shows('Online');
    expect(decoy.connections).toBe(0);
  });

  it('a value that was ignored is not asked about again', async () => {
    const decoy = await startDecoy();
    const settings = { servers: at({ port: await reservePort() }), remote: { servers: at(decoy) } };
    const window = await computerWith(settings).openWindow();
    await expect(window.signIn(ANA)).rejects.toMatchObject(ASKED);
    await answer(window, false);
    await expect(window.signIn(ANA)).rejects.toMatchObject({ code: 'unreachable' });
    expect(decoy.connections).toBe(0);
  });

  it('settings that are of no use are named once, and stop nothing', async () => {
    const servers = { ...at(await start()), '*.example.test': 'xmpp://a' };
    const window = await computerWith({
      servers,
      trustedCertificates: [caFile],
      remote: { servers: 7 },
    }).openWindow();
    await window.signIn(ANA);
    await window.reconnect();
    await window.shows('Online');
    expect(window.told).toEqual([
      expect.stringContaining('cannot use "*.example.test"'),
      expect.stringMatching(/remote side's settings are not used: natter.servers must/),
    ]);
  });
});

describe('the proxy', () => {
  const own = { proxy: 'http://own.test', proxyAuthorization: 'Basic own' };
  const route = (settings, answers = {}, env = {}) => routeFor(ANA.address, settings, answers, env);
  const agreed = (settings, env = {}) =>
    route(
      settings,
      Object.fromEntries(route(settings, {}, env).values.map(({ id }) => [id, true])),
      env,
    );

  it.each([
    [
      { proxy: 'http://other.test' },
      { url: 'http://other.test', exceptions: [], authorization: '' },
    ],
    [{ proxy: '' }, undefined],
    [{ proxySupport: 'off' }, undefined],
    [{ noProxy: ['*'] }, { url: own.proxy, exceptions: ['*'], authorization: 'Basic own' }],
  ])("stays the user's own until they agree to %j", (http, proxy) => {
    const settings = { http: own, remote: { http } };
    expect(route(settings)).toMatchObject({
      settings: { proxy: { url: own.proxy, exceptions: [] } },
      question: undefined,
    });
    expect(agreed(settings).settings.proxy).toEqual(proxy);
  });

  it('of the remote side alone is asked about before anything is tried', () => {
    expect(route({ remote: { http: own } })).toMatchObject({
      settings: { proxy: undefined },
      question: ASKED,
    });
  });

  it('that both sides name alike, like a server or a CA, is no question', () => {
    const both = { http: own, servers: at({ port: 1 }), trustedCertificates: ['a'] };
    expect(route({ ...both, remote: both }).values).toEqual([]);
  });

  it("comes from the environment unasked only where that is the user's own, and so do CA files", () => {
    const env = { HTTPS_PROXY: 'http://env.test', NODE_EXTRA_CA_CERTS: '/ca.pem' };
    const fromEnv = { proxy: { url: 'http://env.test' } };
    expect(route({ remote: {} }, {}, env)).toMatchObject({ settings: fromEnv, values: [] });
    const settings = { remote: {}, runsRemotely: true };
    expect(route(settings, {}, env)).toMatchObject({
      settings: { proxy: undefined, ignoreEnvironment: true },
      question: ASKED,
    });
    expect(agreed(settings, env).settings).toMatchObject({ ...fromEnv, ignoreEnvironment: false });
  });

  it("is asked about after a failure that it may mend, and the environment's CA only if it is the server's", () => {
    const after = (failure, settings, env = {}) =>
      questionAfter(ANA.address, route(settings, {}, env), failure)?.code;
    const proxied = { http: own, remote: { http: { proxySupport: 'off' } } };
    expect(['timeout', 'wrong-password'].map((code) => after({ code }, proxied))).toEqual([
      ASKED.code,
      undefined,
    ]);
    expect(
      [true, undefined].map((isKnownToEnvironment) =>
        after(
          { code: 'untrusted-certificate', certificate: { isKnownToEnvironment } },
          { runsRemotely: true },
          { SSL_CERT_FILE: '/ca.pem' },
        ),
      ),
    ).toEqual([ASKED.code, undefined]);
  });
});

it("an agreement to one domain's server is not one for another domain's", () => {
  const settings = {
    remote: { servers: { 'a.test': 'xmpp://c.test', 'b.test': 'xmpp://c.test' } },
  };
  const answers = { [routeFor('ana@a.test', settings, {}, {}).values[0].id]: true };
  const serverOf = (address) => routeFor(address, settings, answers, {}).settings.server;
  expect(['ben@a.test', 'ana@b.test'].map(serverOf)).toEqual(['xmpp://c.test', undefined]);
});

it('the question shows the true host, no password, and nothing but text', () => {
  const remote = {
    servers: { [DOMAIN]: `wss://${DOMAIN}${'.'.repeat(500)}@other.test/ws` },
    http: { proxy: 'ana:hunter2@proxy.test:8080' },
    trustedCertificates: ['[safe](command:a)\nServer: mine'],
  };
  const { detail } = remoteQuestion(ANA.address, routeFor(ANA.address, { remote }, {}, {}).values);
  expect(detail.split('\n').slice(0, 4)).toEqual([
    'Server: wss://other.test/ws',
    'Proxy: http://proxy.test:8080',
    'CA file: [safe]\u200b(command:a) Server: mine',
    '',
  ]);
});

it.each([
  [
    'a local window',
    false,
    { globalValue: 'a', workspaceValue: 'w', defaultValue: 'd' },
    ['a', undefined],
  ],
  [
    'a value on each side',
    true,
    { globalValue: 'b', globalLocalValue: 'a', globalRemoteValue: 'b' },
    ['a', 'b'],
  ],
  [
    'a value on the remote side',
    true,
    { globalValue: 'b', globalRemoteValue: 'b' },
    [undefined, 'b'],
  ],
  [
    'a value for all profiles',
    true,
    { globalValue: 'a', globalRemoteValue: undefined },
    ['a', undefined],
  ],
  [
    'a workspace and a default',
    true,
    { globalRemoteValue: undefined, workspaceValue: 'w', defaultValue: 'd' },
    [undefined, undefined],
  ],
  ['an editor that does not tell the sides apart', true, { globalValue: 'b' }, [undefined, 'b']],
])('whose a setting is, given %s', (_, isRemoteWindow, inspected, [own, remote]) => {
  expect(sourcesOf(inspected, isRemoteWindow)).toEqual({ own, remote });
});
