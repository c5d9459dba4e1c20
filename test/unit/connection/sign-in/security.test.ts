import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scram } from '../../../../src/connection/sign-in/scram';
import { Iq } from '../../../../src/stanza/iq';
import { Message } from '../../../../src/stanza/message';
import { xml } from '../../../../src/stanza/xml/element';
import { loopbackNetwork, makeConnection, online } from '../../../support/connection';
import {
  authority,
  caFile,
  DOMAIN,
  goodCertificate,
  startScripted,
} from '../../../support/scripted/server';
import {
  makeAuthority,
  makeCertificate,
  saveCertificate,
} from '../../../support/servers/certificates';

const PLAIN =
  '<mechanisms xmlns="urn:ietf:params:xml:ns:xmpp-sasl"><mechanism>PLAIN</mechanism></mechanisms>';
const BIND = '<bind xmlns="urn:ietf:params:xml:ns:xmpp-bind"/>';
const message = (body) => `<message from="eve@${DOMAIN}"><body>${body}</body></message>`;

async function refused(serverOptions, settings = {}, options = {}) {
  const server = await startScripted(serverOptions);
  const connection = makeConnection(options);
  const error = await connection.connect({ ...server.settings, ...settings }).then(
    () => expect.unreachable('It signed in.'),
    (error) => error,
  );
  return { error, server, connection };
}

describe('signing in', () => {
  it.each([
    ['a password without TLS', PLAIN],
    ['only a session', BIND],
  ])('stops when the server offers %s', async (_, features) => {
    const { error, server } = await refused({ script: (client) => client.open(features) });
    expect(error).toMatchObject({
      code: 'no-tls',
      message: expect.stringMatching(/no encryption/),
    });
    expect(server.client.clear).not.toMatch(/<auth|<iq|ana/);
  });

  it('stops when the server offers a session after TLS but no authentication', async () => {
    const script = async (client) => {
      await client.startTls(goodCertificate);
      await client.open(BIND);
    };
    const { error, server } = await refused({ script });
    expect(error.code).toBe('unsafe-server');
    expect(server.client.text).not.toContain('<iq');
  });

  it('delivers nothing that came before TLS or before authentication', async () => {
    const script = async (client) => {
      await client.startTls(
        goodCertificate,
        `${message('injected')}<stream:features>${BIND}</stream:features>`,
      );
      await client.open(PLAIN);
      await client.read(/<\/auth>/);
      client.write(`${message('early')}<success xmlns="urn:ietf:params:xml:ns:xmpp-sasl"/>`);
      await client.bind({});
      client.write(message('real'));
    };
    const { connection } = await online({ script });
    await expect.poll(connection.bodies).toEqual(['real']);
  });

  it('lets nothing out while it reconnects', async () => {
    const { connection, server, client } = await online();
    server.options.script = (next) => next.open();
    client.socket.destroy();
    await expect.poll(() => server.clients[1]?.clear).toContain('<stream:stream');

    const secret = Message.create({ to: `ben@${DOMAIN}`, body: 'private' });
    expect(() => connection.send(secret)).toThrow(/offline/);
    await expect(connection.deliver(secret)).rejects.toMatchObject({ code: 'offline' });
    await connection.disconnect();
    await expect.poll(() => server.client.closed).toBe(true);
    expect(server.client.clear).not.toContain('private');
  });
});

describe('the certificate', () => {
  const elsewhere = makeCertificate({ names: ['other.test'], issuer: authority });
  const selfSigned = makeCertificate({ names: [DOMAIN] });

  describe.each([false, true])('with direct TLS %s', (directTls) => {
    it.each([
      ['is self-signed', selfSigned],
      ['is for another name', elsewhere],
      ['has expired', makeCertificate({ names: [DOMAIN], issuer: authority, expired: true })],
      [
        'comes from an authority that is not trusted',
        makeCertificate({ names: [DOMAIN], issuer: makeAuthority() }),
      ],
    ])('is refused and described when it %s', async (why, certificate) => {
      const { error, server } = await refused({ directTls, certificate });
      const real = new X509Certificate(certificate.cert);
      expect(error.code).toBe('untrusted-certificate');
      expect(error.message).toContain(`The certificate of ${DOMAIN} ${why}.`);
      expect(error.certificate).toEqual({
        subject: real.subject,
        issuer: real.issuer,
        expires: new Date(real.validTo).toISOString(),
        fingerprint: real.fingerprint256,
      });
      expect(server.client?.text ?? '').toBe('');
    });

    it('is accepted when pinned, and asked about again when it changes', async () => {
      const pinnedCertificate = new X509Certificate(selfSigned.cert).fingerprint256;
      const server = await startScripted({ directTls, certificate: selfSigned });
      await makeConnection().connect({ ...server.settings, pinnedCertificate });

      const certificate = makeCertificate({ names: [DOMAIN] });
      const { error } = await refused({ directTls, certificate }, { pinnedCertificate });
      expect(error.message).toMatch(/has changed since you trusted it/);
    });
  });

  it("is asked for by the account's domain, with SNI and ALPN, whatever the host", async () => {
    const { client } = await online({ directTls: true });
    expect(client.socket).toMatchObject({ servername: DOMAIN, alpnProtocol: 'xmpp-client' });
  });

  it('is trusted through an intermediate CA alone, and only for accounts that name it', async () => {
    const intermediate = makeAuthority({ issuer: makeAuthority() });
    const certificate = makeCertificate({ names: [DOMAIN], issuer: intermediate });
    const server = await startScripted({ certificate });
    await makeConnection().connect({
      ...server.settings,
      trustedCertificates: [saveCertificate(intermediate)],
    });
    await expect(makeConnection().connect(server.settings)).rejects.toThrow(/not trusted/);
  });

  it.each([
    [elsewhere, 'untrusted-certificate'],
    [goodCertificate, undefined],
  ])(
    "is still checked against the account's domain after a redirect",
    async (certificate, code) => {
      const target = await startScripted({ certificate });
      const first = await startScripted({
        async script(client) {
          await client.open();
          client.write(
            '<stream:error><see-other-host xmlns="urn:ietf:params:xml:ns:xmpp-streams">other.test:5299</see-other-host></stream:error>',
          );
        },
      });
      const connection = makeConnection({
        network: loopbackNetwork({ 'other.test:5299': target.port }),
      });
      expect((await connection.connect(first.settings).catch((error) => error))?.code).toBe(code);
      expect(target.clients).toHaveLength(1);
    },
  );

  it.each([
    ['wss', /does not offer XMPP/],
    ['xmpps', /is for another name/],
  ])("may be for the URL's host only over WebSocket: %s", async (scheme, outcome) => {
    const certificate = makeCertificate({ names: ['host.test'], issuer: authority });
    const web = createServer(certificate, (socket) => {
      socket.on('error', () => undefined).end('HTTP/1.1 404 Not Found\r\n\r\n');
    });
    await once(web.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void web.close());
    const network = loopbackNetwork({ 'host.test:443': web.address().port });
    const server = `${scheme}://host.test:443`;
    const settings = { password: 'secret', server, trustedCertificates: [caFile] };
    await expect(makeConnection({ network }).connect(settings)).rejects.toThrow(outcome);
  });

  it('is explained when the port does not speak TLS', async () => {
    const server = await startScripted({
      script: (client) => client.write('<stream:stream>'.repeat(9)),
    });
    const settings = { ...server.settings, server: `xmpps://127.0.0.1:${server.port}` };
    await expect(makeConnection().connect(settings)).rejects.toThrow(/needs an xmpp:\/\/ address/);
  });
});

describe('authentication', () => {
  it.each([
    [['ANONYMOUS', 'PLAIN', 'SCRAM-SHA-1', 'SCRAM-SHA-256'], 'SCRAM-SHA-256'],
    [['PLAIN', 'SCRAM-SHA-1-PLUS', 'SCRAM-SHA-1'], 'SCRAM-SHA-1'],
    [['ANONYMOUS', 'PLAIN'], 'PLAIN'],
  ])('of %j picks %s', async (mechanisms, best) => {
    expect((await online({ mechanisms })).client.mechanism).toBe(best);
  });

  it('is never anonymous', async () => {
    const { error, server } = await refused({ mechanisms: ['ANONYMOUS'] });
    expect(error.code).toBe('unsafe-server');
    expect(server.client.text).not.toContain('<auth');
  });

  it.each([
    ['signs with another password', { password: 'guess' }, /did not prove/],
    ['claims success without a challenge', { scram: { skip: true } }, /did not prove/],
    ['changes the nonce', { scram: { nonce: 'its-own' } }, /nonce/],
    ['asks for too few rounds', { scram: { iterations: 1 } }, /iteration count/],
    ['asks for too many rounds', { scram: { iterations: 2e9 } }, /iteration count/],
  ])('fails when the server %s', async (_, options, why) => {
    const { error, server } = await refused({ mechanisms: ['SCRAM-SHA-256', 'PLAIN'], ...options });
    expect(error).toMatchObject({ code: 'unsafe-server', message: expect.stringMatching(why) });
    expect(server.client.text).not.toMatch(/PLAIN|<iq/);
  });

  it.each([
    [
      'sha1',
      'fyko+d2lbbFgONRv9qkxdawL',
      '3rfcNHYJY1ZVvWVs7j',
      'QSXCR+Q6sek8bf92',
      'v0X8v3Bz2T0CJGbJQyF0X+HI4Ts=',
      'rmF9pqV8S7suAoZWja4dJRkFsKQ=',
    ],
    [
      'sha256',
      'rOprNGfwEbeRWgbNEkqO',
      '%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0',
      'W22ZaJ0SNY7soEsUEjb6gQ==',
      'dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=',
      '6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=',
    ],
  ])(
    'gives the values of the example in the RFC for %s',
    async (hash, nonce, more, salt, proof, signature) => {
      const mechanism = scram(hash, 'user', 'pencil', nonce);
      expect(mechanism.first).toBe(`n,,n=user,r=${nonce}`);
      expect(await mechanism.respond(`r=${nonce}${more},s=${salt},i=4096`)).toBe(
        `c=biws,r=${nonce}${more},p=${proof}`,
      );
      expect(await mechanism.respond(`v=${signature}`)).toBe('');
      mechanism.finish('');
    },
  );

  it('prepares the name and the password, and sends them as UTF-8', async () => {
    const server = await startScripted();
    await makeConnection({ jid: `jörg@${DOMAIN}` }).connect({
      ...server.settings,
      password: 'gru\u0308\u00adn\u00a0😺',
    });
    expect(server.client.first).toBe('\0jörg\0grün 😺');
    expect(scram('sha1', 'a,b=c', '', 'n').first).toBe('n,,n=a=2Cb=3Dc,r=n');
  });

  it.each([
    ['not-authorized', 'wrong-password', 'offline'],
    ['account-disabled', 'account-refused', 'offline'],
    ['credentials-expired', 'account-refused', 'offline'],
    ['temporary-auth-failure', 'unreachable', 'waiting'],
  ])('refused with %s is %s, and leaves it %s', async (refuse, code, status) => {
    const server = await startScripted({ refuse });
    const connection = makeConnection({ backoff: () => 60_000 });
    await expect(connection.connect(server.settings, true)).rejects.toMatchObject({ code });
    expect(connection.state).toMatchObject({ status, problem: { code } });
    expect(connection.logged.join()).not.toContain('secret');
  });
});

describe('a request', () => {
  const ping = () => xml('ping', { xmlns: 'urn:xmpp:ping' });

  it.each([
    [
      `ben@${DOMAIN}/desk`,
      [`eve@${DOMAIN}`, `ben@${DOMAIN}`, undefined, DOMAIN],
      `ben@${DOMAIN}/desk`,
    ],
    [undefined, [`eve@${DOMAIN}`, `ana@${DOMAIN}/other`, 'a@'], undefined],
    [undefined, ['other.test'], `ana@${DOMAIN}`],
    [`ana@${DOMAIN}`, [`eve@${DOMAIN}`], undefined],
  ])('to %s is not answered by %j, but by %s', async (to, impostors, real) => {
    const { connection, client } = await online();
    const request = Iq.get(ping(), to);
    const reply = connection.requests.ask(request);
    const result = (from, name) =>
      `<iq type="result" id="${request.id}" ${from ? `from="${from}"` : ''}><${name} xmlns="x"/></iq>`;
    client.write(impostors.map((from) => result(from, 'forged')).join('') + result(real, 'real'));
    expect((await reply).payload.name).toBe('real');
    expect(request.id).toMatch(/^[\da-f]{8}-[\da-f]{4}-4/);
  });

  it('is rejected by an error, by its deadline, by a lost link and while offline', async () => {
    const { connection, client } = await online({}, { backoff: () => 60_000 });
    const request = Iq.get(ping());
    client.write(
      `<iq type="error" id="${request.id}"><error type="auth"><forbidden xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></iq>`,
    );
    await expect(connection.requests.ask(request)).rejects.toMatchObject({
      condition: 'forbidden',
    });
    await expect(connection.requests.ask(Iq.get(ping()), 5)).rejects.toMatchObject({
      code: 'timeout',
    });
    const hanging = connection.requests.ask(Iq.get(ping()));
    client.socket.destroy();
    await expect(hanging).rejects.toMatchObject({ code: 'connection-lost' });
    await expect(connection.requests.ask(Iq.get(ping()))).rejects.toMatchObject({
      code: 'offline',
    });
  });

  it('from the other side is answered exactly once, whatever its handler does', async () => {
    const { connection, client } = await online();
    connection.requests.answer('get', 'ping', 'urn:xmpp:ping', () => undefined);
    connection.requests.answer('get', 'boom', 'x', () => Promise.reject(new Error('private text')));
    const get = (id, payload) => `<iq type="get" id="${id}" from="ben@${DOMAIN}/a">${payload}</iq>`;
    client.write(
      get('unknown', '<what xmlns="x"/>') +
        get('empty', '') +
        get('throws', '<boom xmlns="x"/>') +
        get('bad', '<ping xmlns="urn:xmpp:ping">&nbsp;</ping>') +
        '<iq type="result" id="stray"/>',
    );
    await client.wrote(/id="throws"/);
    client.write(get('known', '<ping xmlns="urn:xmpp:ping"/>'));
    await client.wrote(/id="known"/);

    const answers = [
      ...client.text.matchAll(
        /<iq [^>]*type="(result|error)" id="(\w+)"[^>]*>(?:<error[^>]*><([\w-]+))?/g,
      ),
    ];
    expect(answers.map(([, type, id, condition]) => `${id}: ${condition ?? type}`).sort()).toEqual([
      'bad: policy-violation',
      'empty: service-unavailable',
      'known: result',
      'throws: internal-server-error',
      'unknown: service-unavailable',
    ]);
    expect(connection.logged.join()).not.toContain('private text');
  });
});
