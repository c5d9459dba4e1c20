/** A scripted server with SASL2, channel binding, Bind 2 and FAST. By default it does all of it correctly. */
import { createHash, createHmac, pbkdf2Sync, randomUUID } from 'node:crypto';
import { DOMAIN, startScripted } from './server';

const SASL2 = 'xmlns="urn:xmpp:sasl:2"';
const base64 = (data) => Buffer.from(data).toString('base64');
const hmac = (key, ...parts) =>
  createHmac('sha256', key)
    .update(Buffer.concat(parts.map((part) => Buffer.from(part))))
    .digest();
const listOf = (names) => names.map((name) => `<mechanism>${name}</mechanism>`).join('');
const exported = ({ socket }) =>
  socket.exportKeyingMaterial(32, 'EXPORTER-Channel-Binding', Buffer.alloc(0));

export const failure = (condition, text = '') =>
  `<failure ${SASL2}><${condition} xmlns="urn:ietf:params:xml:ns:xmpp-sasl"/><text>${text}</text></failure>`;

const USUAL = {
  mechanisms: ['SCRAM-SHA-256', 'SCRAM-SHA-256-PLUS'],
  bindings: ['tls-exporter'],
  tokenMechanisms: ['HT-SHA-256-EXPR', 'HT-SHA-256-NONE'],
  /** Changes the stream features after the server has hashed them. */
  rewrite: (features) => features,
  /** Whether each use of a token brings a new one. */
  rotates: false,
  expiry: '2999-01-01T00:00:00Z',
  /** Gives what is sent in place of the `<success/>`. The client has `usedToken`. */
  conclude: (success) => success,
  /** Its half of a binding, which behind a TLS terminator is not the client's. */
  channel: exported,
  mismatch: failure('not-authorized'),
};

/** Each of `clients` gets its `mechanism`, its `request` and, with SCRAM, its `flag`. */
export async function startSasl2(changes = {}) {
  /** As in XEP-0484: the one in use, and one that has not been used yet. */
  const tokens = { current: undefined, next: undefined };
  const server = await startScripted({ ...USUAL, ...changes, directTls: true, script });
  const { options } = server;

  async function script(client) {
    await client.open(options.rewrite(featuresOf(options)));
    const [request, mechanism, first] = await client.read(
      /<authenticate [^>]*mechanism="(.*?)"><initial-response>(.*?)<.*?<\/authenticate>/,
    );
    Object.assign(client, { request, mechanism });
    const check = mechanism.startsWith('HT-') ? checkToken : checkScram;
    const proof = await check(client, Buffer.from(first, 'base64'));
    if (typeof proof === 'string') return client.write(proof);

    const isGiven = request.includes('<request-token') || (client.usedToken && options.rotates);
    if (isGiven) tokens.next = randomUUID();
    if (request.includes('invalidate="true"')) tokens.current = undefined;
    const success = [
      `<additional-data>${base64(proof)}</additional-data>`,
      `<authorization-identifier>ana@${DOMAIN}/bound</authorization-identifier>`,
      '<bound xmlns="urn:xmpp:bind:0"/>',
      isGiven
        ? `<token xmlns="urn:xmpp:fast:0" token="${tokens.next}" expiry="${options.expiry}"/>`
        : '',
    ];
    const whole = `<success ${SASL2}>${success.join('')}</success><stream:features/>`;
    client.write(options.conclude(whole, client));
    await client.serve(() => undefined);
  }

  /** Gives the server's proof, or as text its failure. */
  function checkToken(client, first) {
    const data = client.mechanism.endsWith('NONE') ? '' : options.channel(client);
    const token = [tokens.next, tokens.current].find(
      (one) =>
        one &&
        first.equals(Buffer.from([...Buffer.from('ana\0'), ...hmac(one, 'Initiator', data)])),
    );
    if (!token) return failure('not-authorized');
    if (token === tokens.next) Object.assign(tokens, { current: token, next: undefined });
    client.usedToken = token;
    return hmac(token, 'Responder', data);
  }

  async function checkScram(client, first) {
    const [, flag, bare, nonce] = /^(.*?),,(n=ana,r=(.*))$/.exec(first.toString());
    client.flag = flag;
    const lists = [options.mechanisms, options.bindings].filter((list) => list.length > 0);
    const offered = lists.map((list) => list.toSorted().join('\x1e')).join('\x1f');
    const hash = createHash('sha256').update(offered).digest('base64');
    const challenge = `r=${nonce}more,s=${base64('salt')},i=4096,h=${hash}`;
    client.write(`<challenge ${SASL2}>${base64(challenge)}</challenge>`);
    const [, response] = await client.read(/<response[^>]*>(.*?)<\/response>/);
    const [final, proof] = Buffer.from(response, 'base64').toString().split(',p=');

    const data = flag.startsWith('p=') ? options.channel(client) : [];
    const bound = `c=${base64([...Buffer.from(`${flag},,`), ...data])},`;
    if (!final.startsWith(bound)) return options.mismatch;
    const salted = pbkdf2Sync('secret', 'salt', 4096, 32, 'sha256');
    const transcript = `${bare},${challenge},${final}`;
    const key = hmac(salted, 'Client Key');
    const signature = hmac(createHash('sha256').update(key).digest(), transcript);
    if (proof !== base64(key.map((byte, at) => byte ^ signature[at])))
      return failure('not-authorized');
    return Buffer.from(`v=${base64(hmac(hmac(salted, 'Server Key'), transcript))}`);
  }

  const attempts = () => server.clients.map(({ mechanism }) => mechanism);
  return Object.assign(server, { tokens, attempts });
}

function featuresOf({ mechanisms, bindings, tokenMechanisms }) {
  const fast = `<fast xmlns="urn:xmpp:fast:0">${listOf(tokenMechanisms)}</fast>`;
  const inline = `<inline><bind xmlns="urn:xmpp:bind:0"/>${fast}</inline>`;
  const types = bindings.map((type) => `<channel-binding type="${type}"/>`).join('');
  const list =
    types && `<sasl-channel-binding xmlns="urn:xmpp:sasl-cb:0">${types}</sasl-channel-binding>`;
  return `<authentication ${SASL2}>${listOf(mechanisms)}${inline}</authentication>${list}`;
}
