import { describe, expect, it } from 'vitest';
import { usesProxy } from '../../../../src/connection/network/proxy';
import { proxyFor } from '../../../../src/windows/sign-in/server-settings';
import { makeConnection } from '../../../support/connection';
import { startProxy } from '../../../support/network/proxy';
import { startScripted } from '../../../support/scripted/server';

async function through(
  scheme,
  { userinfo = '', login = undefined, directTls = false, host = 'chat.test' } = {},
) {
  const server = await startScripted({ directTls });
  const proxy = await startProxy({ 'chat.test:1': server.port }, login);
  const url = `${scheme}://${userinfo}127.0.0.1:${proxy.port}`;
  const connection = makeConnection();
  const settings = {
    ...server.settings,
    server: `${directTls ? 'xmpps' : 'xmpp'}://${host}:1`,
    proxy: { url },
  };
  const error = await connection.connect(settings).catch((error) => error);
  return { error, connection };
}

describe.each(['http', 'socks5'])('a proxy that speaks %s', (scheme) => {
  it.each([false, true])('carries the login (direct TLS: %s)', async (directTls) => {
    expect((await through(scheme, { directTls })).error).toBeUndefined();
  });

  it('is given its name and password, which no log repeats', async () => {
    const login = 'ana:p@ss wörd';
    expect(
      (await through(scheme, { login, userinfo: 'ana:p%40ss%20w%C3%B6rd@' })).error,
    ).toBeUndefined();
    for (const userinfo of ['', 'ana:hunter2@']) {
      const { error, connection } = await through(scheme, { login, userinfo });
      expect(error.message).toMatch(/wants a name and password/);
      expect(connection.logged.join()).not.toContain('hunter2');
    }
  });

  it('is named when it refuses', async () => {
    expect((await through(scheme, { host: 'other.test' })).error.message).toMatch(
      /The proxy 127.0.0.1:\d+ would not connect to other.test, port 1/,
    );
  });
});

describe('whether to use a proxy', () => {
  it.each([
    ['chat.example.org', [], true],
    ['localhost', [], false],
    ['chat.example.org', [' *.Example.org'], false],
    ['chat.example.org', ['example.org:5222'], false],
    ['chat.example.org', ['ample.org', 'example.org:443'], true],
    ['chat.example.org', ['*'], false],
  ])('for %s except %j is %s', (host, exceptions, expected) => {
    expect(usesProxy({ url: '', exceptions }, host, 5222)).toBe(expected);
  });

  it("follows the editor's settings, then the environment", () => {
    const env = { HTTPS_PROXY: 'http://env', no_proxy: 'a,b' };
    expect(proxyFor({}, env)).toMatchObject({ url: 'http://env', exceptions: ['a', 'b'] });
    expect(proxyFor({ http: { proxy: 'http://set', noProxy: ['c'] } }, env)).toMatchObject({
      url: 'http://set',
      exceptions: ['c'],
    });
    expect(proxyFor({ http: { proxySupport: 'off' } }, env)).toBeUndefined();
    expect(proxyFor({}, {})).toBeUndefined();
  });
});
