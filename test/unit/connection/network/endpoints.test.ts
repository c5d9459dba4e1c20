import { describe, expect, it } from 'vitest';
import { parseEndpoint } from '../../../../src/connection/network/endpoints';
import { loopbackNetwork, makeConnection } from '../../../support/connection';
import { authority, caFile, DOMAIN, startScripted } from '../../../support/scripted/server';
import { makeCertificate } from '../../../support/servers/certificates';

const STARTTLS = `_xmpp-client._tcp.${DOMAIN}`;
const DIRECT = `_xmpps-client._tcp.${DOMAIN}`;

async function find(hosts, srv, more = {}) {
  const network = { ...loopbackNetwork(hosts, srv), ...more };
  const error = await makeConnection({ network })
    .connect({ password: 'secret', trustedCertificates: [caFile] })
    .catch((error) => error);
  return { error, dialled: network.dialled };
}

describe('finding the server', () => {
  it('tries SRV targets of both kinds by priority, past bad ones', async () => {
    const { port } = await startScripted({ directTls: true });
    const { error, dialled } = await find(
      { 'down.test:1': 'ECONNREFUSED', 'host.test:3': port },
      {
        [STARTTLS]: [
          { name: 'last.test', port: 4, priority: 40 },
          { name: 'down.test', port: 1, priority: 10 },
        ],
        [DIRECT]: [
          { name: 'host.test', port: 3, priority: 30 },
          { name: 'no-address.test', port: 2, priority: 20 },
        ],
      },
    );
    expect(error).toBeUndefined();
    expect(dialled).toEqual(['down.test:1', 'no-address.test:2', 'host.test:3']);
  });

  it.each([
    ['there are no records', 'ENODATA'],
    ['DNS fails', 'ESERVFAIL'],
    [
      'the target is "."',
      [
        { name: '.', port: 0 },
        { name: '', port: 0 },
      ],
    ],
  ])('tries the domain itself when %s', async (_, records) => {
    const { port } = await startScripted();
    const found = await find(
      { [`${DOMAIN}:5222`]: port },
      { [STARTTLS]: records, [DIRECT]: records },
    );
    expect(found).toEqual({ error: undefined, dialled: [`${DOMAIN}:5222`] });
  });

  it("does not take a certificate for the SRV target's name, and says so above other errors", async () => {
    const certificate = makeCertificate({ names: ['host.test'], issuer: authority });
    const { port } = await startScripted({ certificate });
    const { error, dialled } = await find(
      { 'host.test:1': port, [`${DOMAIN}:5222`]: 'ECONNREFUSED' },
      { [STARTTLS]: [{ name: 'host.test', port: 1 }] },
    );
    expect(error.code).toBe('untrusted-certificate');
    expect(dialled).toEqual(['host.test:1', `${DOMAIN}:5222`, `${DOMAIN}:443`]);
  });

  it('goes on trying a target that is down, whatever answers on the domain itself', async () => {
    const { port } = await startScripted({ certificate: makeCertificate() });
    const { error } = await find(
      { 'host.test:1': 'ECONNREFUSED', [`${DOMAIN}:5222`]: port },
      { [STARTTLS]: [{ name: 'host.test', port: 1 }] },
    );
    expect(error.code).toBe('unreachable');
  });

  it('offers a refused password to no other server', async () => {
    const { port } = await startScripted({ refuse: 'not-authorized' });
    const { error, dialled } = await find(
      { 'host.test:1': port },
      { [STARTTLS]: [{ name: 'host.test', port: 1 }] },
    );
    expect(error.message).toBe(
      `${DOMAIN} refused the password for ana@${DOMAIN}. Check the address and the password.`,
    );
    expect(dialled).toHaveLength(1);
  });

  it.each([
    ['ENOTFOUND', 'unknown-domain', /The domain example.test was not found. Check its spelling/],
    ['ECONNREFUSED', 'unreachable', /Nothing is listening at example.test, port 5222. Check/],
    ['ENETUNREACH', 'unreachable', /Check that you are online/],
    ['ETIMEDOUT', 'timeout', /does not answer/],
  ])('explains %s', async (cause, code, words) => {
    const { error } = await find({ [`${DOMAIN}:5222`]: cause });
    expect(error).toMatchObject({ code, message: expect.stringMatching(words) });
  });
});

describe.each(['ECONNREFUSED', 'ETIMEOUT', 'ESERVFAIL'])(
  'when the resolver fails with %s',
  (code) => {
    const broken = { [STARTTLS]: code, [DIRECT]: code };
    const refusing = { [`${DOMAIN}:5222`]: 'ECONNREFUSED' };

    it('the system is asked instead, and the log says so', async () => {
      const { port } = await startScripted();
      const network = {
        ...loopbackNetwork({ 'host.test:1': port }, broken),
        resolveSrvBySystem: async (name) =>
          name === STARTTLS ? [{ name: 'host.test.', port: 1, priority: 0, weight: 0 }] : [],
      };
      const connection = makeConnection({ network });
      await connection.connect({ password: 'secret', trustedCertificates: [caFile] });
      expect(network.dialled).toEqual(['host.test:1']);
      expect(connection.logged).toContain(
        `Looking up ${STARTTLS} failed (${code}); nslookup answered instead.`,
      );
    });

    it('and the system too, that is named as the cause', async () => {
      const { error } = await find(refusing, broken, {
        resolveSrvBySystem: () => Promise.reject(new Error()),
      });
      expect(error.code).toBe('unreachable');
      expect(error.message).toContain(`Looking up the server of ${DOMAIN} in DNS failed (${code})`);
      expect(error.message).not.toContain('Nothing is listening');
    });

    it('and the system finds no record, the domain itself is what failed', async () => {
      const { error } = await find(refusing, broken, { resolveSrvBySystem: async () => [] });
      expect(error.message).toMatch(/^Nothing is listening/);
    });

    it('a certificate on the domain itself is shown with that doubt', async () => {
      const { port } = await startScripted({ certificate: makeCertificate({ names: [DOMAIN] }) });
      const { error } = await find({ [`${DOMAIN}:5222`]: port }, broken);
      expect(error).toMatchObject({
        message: expect.stringMatching(/in DNS failed.*is self-signed/),
        certificate: { subject: `CN=${DOMAIN}` },
      });
    });
  },
);

describe('a server address', () => {
  it.each([
    ['xmpp://Chat.Example.org', ['starttls', 'chat.example.org', 5222]],
    ['xmpps://[::1]:443', ['tls', '::1', 443]],
    ['xmpps://bücher.example', ['tls', 'xn--bcher-kva.example', 5223]],
    ['wss://example.org/ws?a=b', ['websocket', 'example.org', 443]],
  ])('%s is read', (text, [transport, host, port]) => {
    expect(parseEndpoint(text)).toMatchObject({ transport, host, port });
  });

  it.each([
    'ws://example.org',
    'https://example.org',
    'example.org:5222',
    'xmpp:ana@example.org',
    'xmpp://a:99999',
    '',
  ])('"%s" is refused with the forms that work', (text) =>
    expect(() => parseEndpoint(text)).toThrow(/Write xmpp:\/\/host:5222/),
  );
});
