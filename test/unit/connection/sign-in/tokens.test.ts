import { describe, expect, it } from 'vitest';
import { makeConnection } from '../../../support/connection';
import { failure, startSasl2 } from '../../../support/scripted/sasl2';
import { DOMAIN } from '../../../support/scripted/server';
import { tokenStoreWith } from '../../../support/signing-in';

const [PLUS, TOKEN] = ['SCRAM-SHA-256-PLUS', 'HT-SHA-256-EXPR'];

/** A connection that has signed in with the password once. */
async function signedIn(serverOptions = {}, store = tokenStoreWith()) {
  const server = await startSasl2(serverOptions);
  const connection = makeConnection({ tokenStore: store });
  await connection.connect(server.settings);
  const again = async () => {
    await connection.disconnect();
    await connection.connect(server.settings);
  };
  return { server, connection, store, again };
}

/** What the server does in place of accepting a token. */
const onToken = (instead) => ({
  conclude: (success, client) => (client.usedToken ? instead(success, client) : success),
});
const hangUp = (_, client) => (client.socket.destroy(), '');

describe('a sign-in token', () => {
  it('is used under the same agent id, and nothing names the computer', async () => {
    const { server, connection, again } = await signedIn();
    await again();
    expect(server.attempts()).toEqual([PLUS, TOKEN]);
    expect(connection.resource).toBe('bound');
    const agents = server.clients.map(({ request }) => /<user-agent.*agent>/.exec(request)[0]);
    expect(agents[0]).toMatch(/^<user-agent id="[\da-f-]{36}"><software>Natter<\/software><\/u/);
    expect(agents[1]).toBe(agents[0]);
    expect(server.client.text).toMatch(`from="ana@${DOMAIN}"`);
    expect(server.client.text).not.toContain(server.tokens.current);
  });

  it('is replaced by each new one that the server gives', async () => {
    const { server, store, again } = await signedIn({ rotates: true });
    for (let turn = 0; turn < 3; turn++) {
      const given = server.tokens.next;
      await again();
      expect(server.client.usedToken).toBe(given);
    }
    expect(JSON.parse(store.text).secret).toBe(server.tokens.next);
  });

  it('is used again if the answer with its successor is lost', async () => {
    const { server, again } = await signedIn({ rotates: true });
    const given = server.tokens.next;
    const { conclude } = server.options;
    Object.assign(server.options, onToken(hangUp));
    await expect(again()).rejects.toMatchObject({ code: 'connection-lost' });
    server.options.conclude = conclude;
    await again();
    await again();
    expect(server.attempts()).toEqual([PLUS, TOKEN, TOKEN, TOKEN]);
    const used = server.clients.slice(1).map(({ usedToken }) => usedToken === given);
    expect(used).toEqual([true, true, false]);
  });

  it.each([
    ['says that it has expired', () => failure('credentials-expired')],
    ['refuses it', () => failure('not-authorized')],
    ['gives a wrong proof', (success) => success.replace(/data>.{4}/, 'data>AAAA')],
    ['gives no proof', (success) => success.replace(/<additional.*data>/, '')],
    ['answers with a challenge', () => '<challenge xmlns="urn:xmpp:sasl:2"/>'],
  ])('gives way to the password, unnoticed, if the server %s', async (_, instead) => {
    const { server, connection, store, again } = await signedIn(onToken(instead));
    await again();
    expect(server.attempts()).toEqual([PLUS, TOKEN, PLUS]);
    expect(store.all.map((text) => text !== undefined)).toEqual([true, false, true]);
    expect(connection.states.filter(({ problem }) => problem)).toEqual([]);
  });

  it('gives way to the password if the server no longer offers it', async () => {
    const { server, store, again } = await signedIn();
    server.options.tokenMechanisms = [];
    await again();
    await again();
    expect(server.attempts()).toEqual([PLUS, TOKEN, PLUS, PLUS]);
    expect(store.text).toBeUndefined();
  });

  it('gives way to the password after the server has twice hung up on it', async () => {
    const { server, connection } = await signedIn(onToken(hangUp));
    server.client.socket.destroy();
    await expect.poll(server.attempts).toEqual([PLUS, TOKEN, TOKEN, PLUS]);
    await expect.poll(() => connection.state).toEqual({ status: 'online' });
  });

  it('is kept while the server cannot check it', async () => {
    const { store, again } = await signedIn(onToken(() => failure('temporary-auth-failure')));
    await expect(again()).rejects.toMatchObject({ code: 'unreachable' });
    expect(store.all).not.toContain(undefined);
  });

  it.each(['2001-01-01T00:00:00Z', 'soon'])('is not used with the expiry %s', async (expiry) => {
    const { server, again } = await signedIn({ expiry });
    await again();
    expect(server.attempts()).toEqual([PLUS, PLUS]);
  });

  it('is kept in memory if its store fails, whose words are not logged', async () => {
    const fail = (text) => Promise.reject(new Error(`no room for ${text}`));
    const { server, connection, again } = await signedIn({}, { get: fail, set: fail });
    await again();
    expect(server.attempts()).toEqual([PLUS, TOKEN]);
    expect(connection.logged).toContain('The sign-in token cannot be stored.');
    expect(connection.logged.join()).not.toContain('no room');
  });

  it('is dropped even if the server cannot be told', async () => {
    const { server, connection, store } = await signedIn();
    server.options.script = (client) => client.socket.destroy();
    await connection.dropToken();
    expect(store.text).toBeUndefined();
    expect(connection.logged.at(-1)).toMatch(/^The server may still take the sign-in token/);
  });
});
