import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { flush, newName, numbers, PASSWORD, peerOn, phoneOf } from '../support/account';
import { contentsOf } from '../support/folders';
import { startLink, startTerminator } from '../support/network/relays';
import { makeCertificate } from '../support/servers/certificates';
import { startEjabberd24, startProsody13 } from '../support/servers/stock';
import { SASL2_MODULES, tokenStoreWith, userOf } from '../support/signing-in';
import { eventually } from '../support/waiting';
import { computerWith } from '../support/windows';

const [PLUS, UNBOUND] = ['SCRAM-SHA-1-PLUS', 'SCRAM-SHA-1'];
const [TOKEN, UNBOUND_TOKEN] = ['HT-SHA-256-EXPR', 'HT-SHA-256-NONE'];

const prosody = (config = '') =>
  startProsody13({ modules: [...SASL2_MODULES, 'websocket'], config });
// These tests are refused more often than ejabberd lets one address be.
const ejabberd = () =>
  startEjabberd24({
    modules: { mod_auth_fast: {}, mod_register: {}, mod_fail2ban: { access: 'all' } },
  });

async function during(starting) {
  const server = await starting;
  onTestFinished(() => server.dispose());
  return server;
}

const secretIn = (text) => JSON.parse(text).secret;
const withFields = (text, fields) => JSON.stringify({ ...JSON.parse(text), ...fields });
const otherCertificate = (server) => ({
  certificate: makeCertificate({ issuer: server.authority }),
});

/** Whether the server signs this user in by the token. */
async function takes(user, text) {
  const account = await user.open({ tokenStore: tokenStoreWith(text) });
  await account.signIn();
  await account.close();
  expect(account.attempts()[0]).toBe(TOKEN);
  return account.attempts().length === 1;
}

describe.each([
  { name: 'Prosody 13', start: prosody },
  { name: 'ejabberd 24.12', start: ejabberd },
])('signing in to $name', ({ name, start }) => {
  const isProsody = name.startsWith('Prosody');
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server.dispose());

  it.each(['starttls', 'directTls', ...(isProsody ? ['websocket'] : [])])(
    'takes the password once, and then a token that resumes inline (%s)',
    async (transport) => {
      const user = await userOf(server);
      const link = await startLink(server.urls[transport]);
      const ana = await user.open();
      await ana.signIn(link.url);
      expect(ana.lastSuccess().includes('<bound')).toBe(isProsody);
      await ana.after(link.cut);
      expect(ana.lastSuccess()).toContain('<resumed');
      await ana.close();
      const again = await user.open();
      await again.signIn(link.url);

      expect(ana.attempts()).toEqual([PLUS, TOKEN]);
      expect(again.attempts()).toEqual([TOKEN]);
      expect(again.lastSuccess().includes('<bound')).toBe(isProsody);
      expect([...ana.notices, ...again.notices]).toEqual([]);

      const written = [...ana.lines, ...again.lines, JSON.stringify(contentsOf(ana.storageDir))];
      for (const secret of [PASSWORD, ...user.tokens.all.map(secretIn)])
        expect(written.join('\n')).not.toContain(secret);
      expect(written.join('\n')).not.toMatch(
        /<(initial-response|response|additional-data)[^>]*>[^[]/,
      );
    },
  );

  it('moves to a WebSocket and back without a question', async () => {
    const ana = await (await userOf(server)).open();
    for (const transport of ['starttls', 'websocket', 'starttls']) {
      await ana.signIn(server.urls[transport]);
      await ana.disconnect();
    }
    // ejabberd has neither SASL2 nor channel binding there.
    const later = isProsody ? [TOKEN, TOKEN] : [TOKEN, `old ${UNBOUND}`, PLUS];
    expect(ana.attempts()).toEqual([PLUS, ...later]);
  });

  it('loses no message that only the offline store has', async () => {
    const [user, ben] = [await userOf(server), await peerOn(server)];
    const ana = await user.open();
    await ana.signIn();
    await ana.synced();
    await ana.disconnect();
    const unarchived = '<no-permanent-store xmlns="urn:xmpp:hints"/>';
    await ben.sendRaw(
      `<message to="${user.jid}" type="chat"><body>hi</body>${unarchived}</message>`,
    );
    await flush(ben);
    await ana.signIn();
    await eventually(() => ana.bodies(ben.jid)).toEqual(['hi']);
    expect(ana.attempts()).toEqual([PLUS, TOKEN]);
  });

  it.each([
    { outcome: 'Resumed', answer: '<resumed', meanwhile: async () => undefined },
    { outcome: 'Online', answer: '<failed', meanwhile: () => server.stop().then(server.start) },
  ])('neither loses nor repeats a message, with $answer> inline', async (way) => {
    const [user, benJid] = [await userOf(server), `${newName('ben')}@localhost`];
    const link = await startLink(server.urls.starttls);
    let ben = await phoneOf(server, benJid);
    const ana = await user.open();
    await ana.signIn(link.url);
    await Promise.all([ana.devices(), ana.synced()]);
    const exchange = async (from, to) => {
      for (const body of numbers(from, to)) await ana.send(ben.jid, `a${body}`);
      await ben.sendAll(
        user.jid,
        numbers(from, to).map((body) => `b${body}`),
      );
    };
    const atBen = [];
    const arrived = () => [...atBen, ...ben.messages].map(({ body }) => body);
    const all = (letter, count) => numbers(0, count).map((body) => letter + body);

    await exchange(0, 3);
    // Natter's keys, until the server has confirmed them, would hold up what is written next.
    await eventually(() => ana.statuses(ben.jid)).not.toContain('pending');
    // These arrive, but Natter does not hear so. The next do not arrive.
    link.loses.down = true;
    await exchange(3, 6);
    await eventually(arrived).toEqual(all('a', 6));
    link.loses.up = true;
    await exchange(6, 9);
    await ana.after(async () => {
      link.isDown = true;
      link.cut();
      atBen.push(...ben.messages);
      await ben.close();
      await way.meanwhile();
      ben = await phoneOf(server, benJid);
      Object.assign(link, { isDown: false, loses: {} });
    });
    expect(ana.lastSuccess()).toContain(way.answer);
    expect(ana.arrivals()).toEqual(['Online', way.outcome]);
    await exchange(9, 12);

    await eventually(arrived).toEqual(all('a', 12));
    await ana.synced();
    const stored = async (letter) =>
      (await ana.bodies(ben.jid)).filter((body) => body.startsWith(letter));
    await eventually(() => stored('b')).toEqual(all('b', 12));
    expect(await stored('a')).toEqual(all('a', 12));
    expect(ana.attempts()).toEqual([PLUS, TOKEN]);
  });

  it('sends a long message after resuming inline', async () => {
    const [user, ben] = [await userOf(server), await peerOn(server)];
    const link = await startLink(server.urls.directTls);
    const ana = await user.open();
    await ana.signIn(link.url);
    await ana.after(link.cut);
    await ana.send(ben.jid, 'long '.repeat(2400));
    expect((await ben.nextMessage()).body.length).toBeGreaterThan(11_990);
    expect(ana.arrivals()).toEqual(['Online', 'Resumed']);
  });

  it.each([
    ['refused', (text) => withFields(text, { secret: 'other' }), [TOKEN, PLUS]],
    ['expired', (text) => withFields(text, { expiresAt: Date.now() }), [PLUS]],
    ["another device's", (text) => withFields(text, { agentId: 'other' }), [PLUS]],
    ['damaged', (text) => text.slice(1), [PLUS]],
  ])('goes back to the password by itself when the token is %s', async (_, spoil, attempts) => {
    const user = await userOf(server);
    const first = await user.open();
    await first.signIn();
    await first.close();
    user.tokens.text = spoil(user.tokens.text);
    const ana = await user.open();
    await ana.signIn();
    await ana.disconnect();
    await ana.signIn();
    expect(ana.attempts()).toEqual([...attempts, TOKEN]);
    expect(ana.notices).toEqual([]);
    expect(ana.events.filter(({ state }) => state?.problem)).toEqual([]);
  });

  it('refuses a wrong password once, though there is a token', async () => {
    const ana = await (await userOf(server)).open();
    await ana.signIn();
    await ana.disconnect();
    await expect(ana.signIn(undefined, { password: 'wrong' })).rejects.toMatchObject({
      code: 'wrong-password',
    });
    expect(ana.attempts()).toEqual([PLUS, PLUS]);
  });

  it.each(['online', 'offline'])('has the server forget every token, while %s', async (status) => {
    const user = await userOf(server);
    const ana = await user.open();
    for (const checkPassword of [true, false, true]) {
      await ana.disconnect();
      await ana.signIn(undefined, { checkPassword });
    }
    if (status === 'offline') await ana.disconnect();
    await ana.dropToken();
    await ana.close();
    const [older, newer, last] = user.tokens.all;
    expect(last).toBeUndefined();
    expect(secretIn(older)).not.toBe(secretIn(newer));
    expect([await takes(user, older), await takes(user, newer)]).toEqual([false, false]);
  });

  it('has it forget the token when the password changes', async () => {
    const user = await userOf(server);
    const ana = await user.open();
    await ana.signIn();
    const token = user.tokens.text;
    await ana.changePassword('new');
    await ana.close();
    const again = await user.open({ tokenStore: tokenStoreWith(token) });
    await expect(again.signIn()).rejects.toMatchObject({ code: 'wrong-password' });
    expect(again.attempts()).toEqual([TOKEN, PLUS]);
  });

  it("keeps the token in the editor's secrets until Sign Out", async () => {
    const user = await userOf(server);
    const { openWindow, secrets, storageDir } = computerWith({
      servers: { localhost: server.urls.starttls },
      trustedCertificates: [server.caFile],
    });
    const key = `token:${user.jid}`;
    const first = await openWindow();
    await first.signIn({ address: user.jid, password: PASSWORD });
    const second = await openWindow();
    await eventually(() => secrets.has(key)).toBe(true);
    const token = secrets.get(key);

    // Only the token can sign the next owner in.
    await first.dispose();
    await second.shows('Online');
    await second.dispose();
    secrets.set(`password:${user.jid}`, 'wrong');
    const third = await openWindow();
    await third.shows('Online');
    await third.signOut(user.jid);
    await eventually(() => [...secrets.keys()]).toEqual([`encryption key:${user.jid}`]);

    const ana = await user.open({ storageDir, tokenStore: tokenStoreWith(token) });
    await ana.signIn();
    expect(ana.attempts()).toEqual([TOKEN, PLUS]);
  });

  it('signs in a name that the server folds in its own way', async () => {
    const ana = await (await userOf(server, newName('straße'))).open();
    await ana.signIn();
    expect(ana.attempts()).toEqual([`old ${PLUS}`]);
  });

  describe('behind a TLS terminator', () => {
    it('works, and says once what that means', async () => {
      const [user, ben] = [await userOf(server), await peerOn(server)];
      const front = await startTerminator(server, otherCertificate(server));
      const ana = await user.open();
      await ana.signIn(front.url);
      await ana.after(front.cut);
      await ana.send(ben.jid, 'through');
      expect(await ben.nextMessage()).toMatchObject({ body: 'through' });
      expect(ana.attempts().slice(-2)).toEqual([UNBOUND, UNBOUND_TOKEN]);
      expect(ana.notices).toEqual([expect.stringMatching(/cannot be tied.*would not notice/)]);
      await ana.close();

      const again = await user.open({ tokenStore: undefined });
      await again.signIn(front.url);
      expect(again.notices).toEqual([]);
      await again.disconnect();
      await expect(again.signIn(front.url, { password: 'wrong' })).rejects.toMatchObject({
        code: 'wrong-password',
      });
    });

    it('binds to the certificate, if the server can and the terminator has the same', async () => {
      const front = await startTerminator(server);
      const ana = await (await userOf(server)).open();
      await ana.signIn(front.url);
      await ana.after(front.cut);
      expect(ana.attempts()).toEqual(
        isProsody ? [PLUS, UNBOUND, UNBOUND_TOKEN] : [PLUS, PLUS, 'HT-SHA-256-ENDP'],
      );
      const words = isProsody ? 'cannot be tied' : "only to the server's certificate";
      expect(ana.notices).toEqual([expect.stringContaining(words)]);
    });

    it.each([
      ['its own certificate', () => ({})],
      ['another certificate', otherCertificate],
      [
        'the offer of binding removed',
        () => ({
          rewrite: (features) =>
            features.replace(
              /<mechanism>[\w-]+PLUS<.*?>|<sasl-channel-b.*<\/sasl-channel-b.*?>/g,
              '',
            ),
        }),
      ],
    ])('asks first if binding has worked before (%s)', async (_, optionsFor) => {
      const user = await userOf(server);
      const front = await startTerminator(server, optionsFor(server));
      const first = await user.open();
      await first.signIn();
      await first.close();
      const ana = await user.open();
      await expect(ana.signIn(front.url)).rejects.toMatchObject({ code: 'binding-lost' });
      expect(ana.attempts().filter((one) => ![TOKEN, PLUS].includes(one))).toEqual([]);
    });

    it('goes on once the user agrees, and binds again when it is gone', async () => {
      const user = await userOf(server);
      const front = await startTerminator(server, otherCertificate(server));
      const first = await user.open();
      await first.signIn();
      await first.allowUnbound();
      await first.close();
      const ana = await user.open();
      await ana.signIn(front.url);
      await ana.disconnect();
      await ana.signIn();
      expect(ana.attempts().slice(-2)).toEqual([UNBOUND, PLUS]);
      await ana.disconnect();
      await expect(ana.signIn(front.url)).rejects.toMatchObject({ code: 'binding-lost' });
    });
  });

  it.each([
    ['-PLUS', /<mechanism>[\w-]+PLUS<.*?>/g],
    ['PLAIN', /<mechanism>PLAIN<.*?>/g],
    ['a binding', /<channel-binding type=.tls-exporter.*?>/g],
  ])('notices at the first sign-in that %s was taken from the offer', async (_, pattern) => {
    const front = await startTerminator(server, { rewrite: (text) => text.replace(pattern, '') });
    const ana = await (await userOf(server)).open();
    await expect(ana.signIn(front.url)).rejects.toMatchObject({
      code: 'unsafe-server',
      message: expect.stringContaining('changed on the way'),
    });
    expect(ana.lines.filter((line) => line.includes('<response'))).toEqual([]);
  });
});

describe('Prosody 13', () => {
  it('as Debian ships it is signed in to in the older way, with channel binding', async () => {
    const server = await during(startProsody13());
    const [user, link] = [await userOf(server), await startLink(server.urls.starttls)];
    const ana = await user.open();
    await ana.signIn(link.url);
    await ana.after(link.cut);
    expect(ana.attempts()).toEqual([`old ${PLUS}`, `old ${PLUS}`]);
    expect([ana.arrivals(), user.tokens.text]).toEqual([['Online', 'Resumed'], undefined]);
  });

  it('binds by tls-unique under TLS 1.2, and has each token replaced if it wishes', async () => {
    const server = await during(
      prosody('c2s_ssl = { protocol = "tlsv1_2" }\nsasl2_fast_token_min_ttl = 0'),
    );
    const [user, link] = [await userOf(server), await startLink(server.urls.starttls)];
    const ana = await user.open();
    await ana.signIn(link.url);
    await ana.after(link.cut);
    await ana.after(link.cut);
    expect(ana.attempts()).toEqual([PLUS, 'HT-SHA-256-UNIQ', 'HT-SHA-256-UNIQ']);
    expect(new Set(user.tokens.all.map(secretIn)).size).toBe(3);
  });
});

it('ejabberd 24.12 as Debian ships it has SASL2, but no tokens and no change of password', async () => {
  const user = await userOf(await during(startEjabberd24()));
  const ana = await user.open();
  await ana.signIn();
  await expect(ana.changePassword('new')).rejects.toThrow(/does not let people change/);
  await ana.disconnect();
  await ana.signIn();
  expect([ana.attempts(), user.tokens.text]).toEqual([[PLUS, PLUS], undefined]);
});
