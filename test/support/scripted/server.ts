/** A server for what a real one will not do. By default it signs anyone in, correctly. */
import { createHmac, pbkdf2Sync } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';
import { makeAuthority, makeCertificate, saveCertificate } from '../servers/certificates';
import { eventually } from '../waiting';

export const DOMAIN = 'example.test';
export const authority = makeAuthority();
export const caFile = saveCertificate(authority);
export const goodCertificate = makeCertificate({ names: [DOMAIN], issuer: authority });

const SASL = 'xmlns="urn:ietf:params:xml:ns:xmpp-sasl"';
const base64 = (text) => Buffer.from(text).toString('base64');
const unbase64 = (text) => Buffer.from(text, 'base64').toString();

/** One client's connection, as the server sees it. */
class Client {
  /** All that came before TLS, and all that came after. */
  clear = '';
  text = '';
  closed = false;
  /** Called with each whole IQ once the client is signed in; gives what to write back. */
  onIq = undefined;
  #unread = '';
  #wake = () => undefined;

  constructor(socket) {
    this.#listen(socket);
  }

  #listen(socket) {
    this.socket = socket;
    socket.setEncoding('utf8');
    socket.on('data', (more) => {
      this[socket.encrypted ? 'text' : 'clear'] += more;
      this.#unread += more;
      if (more.endsWith('</stream:stream>')) socket.end('</stream:stream>');
      this.#wake();
    });
    socket.on('error', () => undefined).on('close', () => (this.closed = true));
  }

  write(data) {
    this.socket.write(data);
  }

  /** Takes the input up to the end of the next match. */
  async read(pattern) {
    for (;;) {
      const match = pattern.exec(this.#unread);
      if (match) {
        this.#unread = this.#unread.slice(match.index + match[0].length);
        return match;
      }
      await new Promise((resolve) => (this.#wake = resolve));
    }
  }

  /** Waits until the client has written this, at any time. */
  wrote(pattern) {
    return eventually(() => this.text, 10_000).toMatch(pattern);
  }

  async open(features) {
    await this.read(/<stream:stream[^>]*>/);
    this.write(
      `<?xml version='1.0'?><stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams' xmlns:h='urn:header' from='${DOMAIN}' version='1.0'>`,
    );
    if (features !== undefined) this.write(`<stream:features>${features}</stream:features>`);
  }

  async startTls(certificate, injected = '') {
    await this.open('<starttls xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>');
    await this.read(/<starttls[^>]*>/);
    this.write(`<proceed xmlns="urn:ietf:params:xml:ns:xmpp-tls"/>${injected}`);
    this.socket.removeAllListeners('data');
    this.#listen(new tls.TLSSocket(this.socket, { isServer: true, ...certificate }));
  }

  async authenticate({ mechanisms = ['PLAIN'], password = 'secret', scram = {}, refuse }) {
    const list = mechanisms.map((name) => `<mechanism>${name}</mechanism>`).join('');
    await this.open(`<mechanisms ${SASL}>${list}</mechanisms>`);
    const [, mechanism, first] = await this.read(/<auth [^>]*mechanism="(.*?)">(.*?)<\/auth>/);
    Object.assign(this, { mechanism, first: unbase64(first) });
    if (refuse) return this.write(`<failure ${SASL}><${refuse}/></failure>`);
    if (mechanism === 'PLAIN' || scram.skip) return this.write(`<success ${SASL}/>`);

    const [hash, size] = mechanism === 'SCRAM-SHA-1' ? ['sha1', 20] : ['sha256', 32];
    const { nonce = `${this.first.split(',r=')[1]}more`, iterations = 4096 } = scram;
    const challenge = `r=${nonce},s=${base64('salt')},i=${iterations}`;
    this.write(`<challenge ${SASL}>${base64(challenge)}</challenge>`);
    const final = unbase64((await this.read(/<response[^>]*>(.*?)<\/response>/))[1]);
    const hmac = (key, text) => createHmac(hash, key).update(text).digest();
    const key = hmac(pbkdf2Sync(password, 'salt', iterations, size, hash), 'Server Key');
    const signature = hmac(key, `${this.first.slice(3)},${challenge},${final.split(',p=')[0]}`);
    this.write(`<success ${SASL}>${base64(`v=${signature.toString('base64')}`)}</success>`);
  }

  /** `resume` gives the answer to a request to resume, and makes sessions resumable. */
  async bind({ features = '', acks = false, resume = undefined }) {
    const sm = acks ? '<sm xmlns="urn:xmpp:sm:3"/>' : '';
    await this.open(`<bind xmlns="urn:ietf:params:xml:ns:xmpp-bind"/>${sm}${features}`);
    if (resume && (await this.read(/<resume[^>]*>|(?=<iq )/))[0]) {
      const answer = resume(this);
      this.write(answer);
      if (answer.startsWith('<resumed')) return;
    }
    const [, id, resource] = await this.read(/<iq [^>]*id="(.*?)".*?<resource>(.*?)<.*?<\/iq>/);
    this.jid = `ana@${DOMAIN}/${resource}`;
    this.write(
      `<iq type="result" id="${id}"><bind xmlns="urn:ietf:params:xml:ns:xmpp-bind"><jid>${this.jid}</jid></bind></iq>`,
    );
    if (!acks) return;
    await this.read(/<enable[^>]*>/);
    if (typeof acks === 'function') await acks(this);
    this.write(`<enabled xmlns="urn:xmpp:sm:3" ${resume ? 'resume="true" id="session"' : ''}/>`);
  }

  /** From now on answers each request with what `answer` gives, or else with an empty result. */
  async serve(answer) {
    for (;;) {
      const [iq, id] = await this.read(/<iq [^>]*type="[gs]et" id="(.*?)".*?<\/iq>/s);
      const to = /^<iq [^>]* to="(.*?)"/.exec(iq)?.[1];
      const from = to ? `from="${to}"` : '';
      const payload = await answer(iq, this);
      if (payload !== false)
        this.write(`<iq type="result" id="${id}" ${from}>${payload ?? ''}</iq>`);
    }
  }
}

/** `script` replaces the whole exchange. `answer` serves requests; `false` leaves one unanswered. */
export async function startScripted(options = {}) {
  const { directTls = false, answer } = options;
  const clients = [];
  const certificate = () => options.certificate ?? goodCertificate;
  const signIn = async (client) => {
    if (!directTls) await client.startTls(certificate());
    await client.authenticate(options);
    await client.bind(options);
    if (answer) await client.serve(answer);
  };
  const accept = (socket) => {
    const client = new Client(socket.setNoDelay(true));
    clients.push(client);
    void (options.script ?? signIn)(client);
  };
  const server = directTls
    ? tls.createServer({ ...certificate(), ALPNProtocols: ['xmpp-client'] }, accept)
    : net.createServer(accept);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const { socket } of clients) socket.destroy();
  });

  const { port } = server.address();
  const url = `${directTls ? 'xmpps' : 'xmpp'}://127.0.0.1:${port}`;
  return {
    port,
    clients,
    /** Changes apply to the next client. */
    options,
    settings: { password: 'secret', server: url, trustedCertificates: [caFile] },
    get client() {
      return clients.at(-1);
    },
  };
}
