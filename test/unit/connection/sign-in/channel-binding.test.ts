import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { openAccount } from '../../../../src/account/library/account';
import { channelOf } from '../../../../src/connection/sign-in/channel-binding';
import { scram } from '../../../../src/connection/sign-in/scram';
import { ServerMemory } from '../../../../src/connection/sign-in/server-memory';
import { loopbackNetwork, makeConnection, online } from '../../../support/connection';
import { tempFolder } from '../../../support/folders';
import { failure, startSasl2 } from '../../../support/scripted/sasl2';
import { caFile, DOMAIN, goodCertificate, startScripted } from '../../../support/scripted/server';
import { tokenStoreWith } from '../../../support/signing-in';

const [PLUS, UNBOUND] = ['SCRAM-SHA-256-PLUS', 'SCRAM-SHA-256'];
const TERMINATED = { channel: () => Buffer.alloc(32) };

async function meet(serverOptions = {}, settings = {}) {
  const server = await startSasl2(serverOptions);
  const notices = [];
  const connection = makeConnection({ onNotice: (notice) => notices.push(notice) });
  const error = await connection.connect({ ...server.settings, ...settings }).catch((why) => why);
  return { server, connection, notices, error };
}

describe('the example in XEP-0474', () => {
  const nonce = '12C4CD5C-E38E-4A98-8F6D-15C38F51CCC6';
  const fullNonce = `r=${nonce}a09117a6-ac50-4f2f-93f1-93799c2bddf6`;
  const challenge = `${fullNonce},s=QSXCR+Q6sek8bf92,i=4096,h=G6k/rBLDqgOhRRaCuuatSDFkJ08=`;
  const offer = {
    mechanisms: ['SCRAM-SHA-1-PLUS', 'SCRAM-SHA-1'],
    tokenMechanisms: [],
    bindings: ['tls-server-end-point', 'tls-exporter'],
  };
  const start = (changes = {}) =>
    scram('sha1', 'user', 'pencil', nonce, {
      flag: 'p=tls-exporter',
      data: Buffer.from('THIS IS FAKE CB DATA'),
      offer: { ...offer, ...changes },
    });

  it('has the same hash of the offer, and the same binding', async () => {
    const mechanism = start();
    expect(mechanism.first).toBe(`p=tls-exporter,,n=user,r=${nonce}`);
    // The example's proof covers an extension that Natter does not send.
    expect((await mechanism.respond(challenge)).split(',p=')[0]).toBe(
      `c=cD10bHMtZXhwb3J0ZXIsLFRISVMgSVMgRkFLRSBDQiBEQVRB,${fullNonce}`,
    );
  });

  it.each([
    { mechanisms: ['SCRAM-SHA-1'] },
    { bindings: ['tls-server-end-point'] },
    { bindings: undefined },
  ])('fails with %j', (changes) =>
    expect(start(changes).respond(challenge)).rejects.toThrow(/changed on the way/),
  );
});

// Of a certificate, only its outline and its signature's algorithm count.
it.each([
  ['RSA with SHA-1', '06092a864886f70d010105', 'sha256'],
  ['RSA with SHA-256', '06092a864886f70d01010b', 'sha256'],
  ['RSA with SHA-512', '06092a864886f70d01010d', 'sha512'],
  ['ECDSA with SHA-384', '06082a8648ce3d040303', 'sha384'],
])('a certificate signed by %s is hashed as RFC 5929 says', (_, algorithm, hash) => {
  const sequence = (hex) => `3082${(hex.length / 2).toString(16).padStart(4, '0')}${hex}`;
  const signed = sequence('06092a864886f70d01010c'.repeat(30));
  const raw = Buffer.from(sequence(`${signed}${sequence(algorithm)}030100`), 'hex');
  const { bindings } = channelOf({
    getProtocol: () => 'TLSv1.2',
    getFinished: () => undefined,
    getPeerCertificate: () => ({ raw }),
  });
  expect([...bindings]).toEqual([['tls-server-end-point', createHash(hash).update(raw).digest()]]);
});

describe('signing in with SASL2', () => {
  it.each([
    [{}, PLUS, 'p=tls-exporter', 0],
    [{ mechanisms: [UNBOUND], bindings: [] }, UNBOUND, 'y', 0],
    [{ mechanisms: [UNBOUND] }, UNBOUND, 'n', 1],
    [{ bindings: ['unheard-of'] }, UNBOUND, 'n', 1],
  ])('takes of %j %s with %s', async (offer, mechanism, flag, told) => {
    const { server, error, notices } = await meet(offer);
    expect(error).toBeUndefined();
    expect(server.clients).toMatchObject([{ mechanism, flag }]);
    expect(notices).toHaveLength(told);
  });

  it.each([
    ['the -PLUS mechanism', /<mechanism>[\w-]+PLUS<.*?>/],
    ['the list of bindings', /<sasl-channel-binding.*/],
    ['the best binding', /<channel-binding type="tls-exporter"\/>/],
  ])('stops before its proof if %s was taken from the offer', async (_, pattern) => {
    const { server, error } = await meet({
      bindings: ['tls-exporter', 'tls-server-end-point'],
      rewrite: (features) => features.replace(pattern, ''),
    });
    expect(error).toMatchObject({
      code: 'unsafe-server',
      message: expect.stringContaining('changed on the way'),
    });
    expect(server.clients.map(({ text }) => text.includes('<response'))).toEqual([false]);
  });

  it.each([
    ['a wrong proof', 'unsafe-server', (success) => success.replace(/data>.{8}/, 'data>dj1BQUFB')],
    ['no proof', 'unsafe-server', (success) => success.replace(/<additional.*data>/, '')],
    ['a further task', 'account-refused', () => '<continue xmlns="urn:xmpp:sasl:2"/>'],
    ['no resource', 'unreachable', (success) => success.replace('/bound<', '<')],
  ])('ends at %s with %s', async (_, code, conclude) => {
    const { server, error } = await meet({ conclude });
    expect(error.code).toBe(code);
    expect(server.attempts()).toEqual([PLUS]);
  });

  it('delivers nothing that came before the success', async () => {
    const message = (body) => `<message from="eve@${DOMAIN}"><body>${body}</body></message>`;
    const conclude = (success) => message('early') + success + message('real');
    const { connection } = await meet({ conclude });
    await expect.poll(connection.bodies).toEqual(['real']);
  });
});

describe('a server without SASL2', () => {
  it('is not bound to if it lists no bindings, and nobody is told', async () => {
    const notices = [];
    const { client } = await online(
      { mechanisms: [PLUS, UNBOUND] },
      { onNotice: (notice) => notices.push(notice) },
    );
    expect([client.mechanism, client.first[0], notices]).toEqual([UNBOUND, 'n', []]);
  });

  it('is tried again if it stumbles over "y"', async () => {
    const refusing = { mechanisms: [UNBOUND], refuse: 'malformed-request' };
    const server = await startScripted({
      async script(client) {
        await client.startTls(goodCertificate);
        await client.authenticate(server.clients.length > 1 ? { mechanisms: [UNBOUND] } : refusing);
        await client.bind({});
      },
    });
    await makeConnection().connect(server.settings);
    expect(server.clients.map(({ first }) => first[0])).toEqual(['y', 'n']);
  });
});

describe('a binding that does not match', () => {
  it.each([failure('not-authorized'), failure('malformed-request', 'Invalid channel binding')])(
    'is done without at the first sign-in, and the user is told once: %s',
    async (mismatch) => {
      const options = { ...TERMINATED, mismatch, tokenMechanisms: [] };
      const { server, connection, notices } = await meet(options);
      await connection.disconnect();
      await connection.connect(server.settings);
      expect(server.attempts()).toEqual([PLUS, UNBOUND, UNBOUND]);
      expect(notices).toEqual([expect.stringContaining('would not notice an interceptor')]);
    },
  );

  it('does not hide a wrong password', async () => {
    const { error, notices } = await meet(TERMINATED, { password: 'wrong' });
    expect([error.code, notices]).toEqual(['wrong-password', []]);
  });

  it('never leads to PLAIN unasked', async () => {
    const { server, error } = await meet({ ...TERMINATED, mechanisms: [PLUS, 'PLAIN'] });
    expect(error.code).toBe('plain-password');
    expect(server.attempts()).toEqual([PLUS, undefined]);
  });

  it('needs allowUnbound in the library once it has matched, after a restart too', async () => {
    const server = await startSasl2({ mismatch: failure('malformed-request') });
    const options = { jid: `ana@${DOMAIN}`, storageDir: tempFolder(), ...server.settings };
    const tokenStore = tokenStoreWith();
    async function run(more = {}) {
      const account = await openAccount({ ...options, tokenStore, ...more });
      await account.connect().finally(() => account.close());
    }
    await run();
    Object.assign(server.options, TERMINATED);
    await expect(run()).rejects.toMatchObject({
      code: 'binding-lost',
      message: expect.stringMatching(/used to prove.*allowUnbound: true/),
    });
    expect(server.attempts()).toEqual([PLUS, 'HT-SHA-256-EXPR', PLUS, undefined]);
    await run({ allowUnbound: true });
    await run();
    await run({ checkPassword: true });
    expect(server.attempts().slice(4)).toEqual([PLUS, UNBOUND, 'HT-SHA-256-NONE', PLUS, UNBOUND]);
    await expect(run({ tokenStore: {} })).rejects.toMatchObject({ code: 'bad-input' });
  });
});

describe('a WebSocket, where no binding is offered', () => {
  /** It publishes itself, and refuses any password. */
  async function startWeb(isWebSocket = false) {
    const web = createServer(goodCertificate, (_, response) =>
      response.end(
        `<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="urn:xmpp:alt-connections:websocket" href="wss://${DOMAIN}/ws"/></XRD>`,
      ),
    );
    const sasl = 'xmlns="urn:ietf:params:xml:ns:xmpp-sasl"';
    const attempts = [];
    new WebSocketServer({ server: web }).on('connection', (socket) =>
      socket.on('message', (data) => {
        if (data.includes('<auth')) {
          attempts.push(data);
          return socket.send(`<failure ${sasl}><not-authorized/></failure>`);
        }
        socket.send('<open xmlns="urn:ietf:params:xml:ns:xmpp-framing" version="1.0"/>');
        socket.send(
          `<features xmlns="http://etherx.jabber.org/streams"><mechanisms ${sasl}><mechanism>${UNBOUND}</mechanism></mechanisms></features>`,
        );
      }),
    );
    await once(web.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void web.close());
    const hosts = { [`${DOMAIN}:443`]: web.address().port, [`${DOMAIN}:5222`]: 'ECONNREFUSED' };
    const connection = makeConnection({
      network: loopbackNetwork(hosts),
      memory: new ServerMemory({
        hasUsedScram: true,
        binding: { type: 'tls-exporter', isWebSocket },
      }),
      backoff: () => 60_000,
    });
    return {
      connection,
      attempts,
      settings: { password: 'secret', trustedCertificates: [caFile] },
    };
  }

  it('is not fallen back on unasked, and the usual port is tried again', async () => {
    const { connection, attempts, settings } = await startWeb();
    await expect(connection.connect(settings, true)).rejects.toMatchObject({
      code: 'binding-lost',
    });
    expect([connection.state.status, attempts]).toEqual(['waiting', []]);
  });

  it('is used if the user names it', async () => {
    const { connection, attempts, settings } = await startWeb();
    const connecting = connection.connect({ ...settings, server: `wss://${DOMAIN}/ws` });
    await expect(connecting).rejects.toMatchObject({ code: 'wrong-password' });
    expect(attempts).toHaveLength(1);
  });

  it('is asked about even then, if it has had a binding itself', async () => {
    const { connection, settings } = await startWeb(true);
    const connecting = connection.connect({ ...settings, server: `wss://${DOMAIN}/ws` });
    await expect(connecting).rejects.toMatchObject({ code: 'binding-lost' });
  });
});
