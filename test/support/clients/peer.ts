/** slixmpp as the other side of a conversation: an XMPP client that shares no code with Natter. */
import { createInterface } from 'node:readline';
import type { Server } from '../servers/servers';
import { startPeerProcess } from './peer-process';

export interface PeerOptions {
  resource?: string;
  /** Approves requests for its presence and asks back (the default), or leaves them unanswered. */
  autoAuthorize?: boolean;
  /** slixmpp plugins beyond disco and ping, such as `xep_0184`. */
  plugins?: string[];
  /** Python modules that snippets will import, and that are slow to. */
  imports?: string[];
}

/** A message with a body, as slixmpp parsed it. */
export interface PeerMessage {
  from: string;
  id: string;
  type: string;
  body: string;
  xml: string;
}

const TIMEOUT = 20_000;
const BATCH = 50;

/** Registers the account and resolves when it is online, with its presence sent. */
export async function startPeer(
  server: Server,
  user: string,
  password: string,
  { resource = 'peer', autoAuthorize = true, plugins = [], imports = [] }: PeerOptions = {},
) {
  await server.register(user, password);

  const jid = `${user}@${server.domain}`;
  const child = await startPeerProcess(
    ['xep_0030', 'xep_0199', ...plugins]
      .map((plugin) => `slixmpp.plugins.${plugin}`)
      .concat(imports),
  );
  const messages: PeerMessage[] = [];
  const stanzas: string[] = [];
  const answers = new Map<number, { result?: unknown; error?: string }>();
  let requests = 0;

  createInterface(child.socket).on('line', (text) => {
    // Anything else was printed by a snippet.
    if (!/^\{"(id|message|stanza)":/.test(text)) return;
    const line = JSON.parse(text);
    if (line.message) messages.push(line.message);
    else if (line.stanza) stanzas.push(line.stanza);
    else answers.set(line.id, line);
  });

  /** Runs the body of an async Python function, with `xmpp` and `args` in scope. */
  async function run<T = void>(code: string, args: unknown = null): Promise<T> {
    const id = ++requests;
    child.socket.write(`${JSON.stringify({ id, code, args })}\n`);
    const { result, error } = await child.until(() => answers.get(id), `${jid} to run ${code}`);
    if (error) throw new Error(error);
    return result as T;
  }

  /** Each call takes the oldest match that no earlier call took, whenever it arrived. */
  function taker<T>(received: T[], what: string) {
    const taken = new Set<number>();
    return (matches: (item: T) => unknown = () => true, timeout = TIMEOUT): Promise<T> => {
      const take = () => {
        const index = received.findIndex((item, i) => !taken.has(i) && matches(item));
        taken.add(index);
        return received[index];
      };
      return child.until(take, `${what} to reach ${jid}`, timeout);
    };
  }

  const login = [
    `${jid}/${resource}`,
    password,
    server.port,
    server.caFile,
    autoAuthorize,
    plugins,
  ];
  const fullJid = await run<string>('return await log_in(*args)', login).catch(async (error) => {
    await child.end();
    throw error;
  });

  return {
    /** The bare address. */
    jid,
    fullJid,
    messages,
    /** Every stanza received, as slixmpp writes it out again: with double quotes. */
    stanzas,
    nextMessage: taker(messages, 'a message'),
    nextStanza: taker(stanzas, 'a stanza'),
    run,
    send: (to: string, body: string) => run('xmpp.send_message(*args, mtype="chat")', [to, body]),
    /** Waits for the server after each batch, so that no one deadline has to cover all its writes. */
    async sendAll(to: string, bodies: string[], type = 'chat'): Promise<void> {
      for (let start = 0; start < bodies.length; start += BATCH) {
        await run('await send_and_wait(*args)', [to, bodies.slice(start, start + BATCH), type]);
      }
    },
    sendRaw: (xml: string) => run('xmpp.send(args)', xml),
    subscribe: (to: string) => run('xmpp.send_presence(pto=args, ptype="subscribe")', to),
    setPresence: ({ show, status }: { show?: string; status?: string }) =>
      run('xmpp.send_presence(pshow=args[0], pstatus=args[1])', [show, status]),
    /** Resolves with the reply, result or error. */
    iq: (xml: string) => run<string>('return await send_iq(args)', xml),

    /** Sends what is queued and logs out. Safe to call twice. */
    async close(): Promise<void> {
      await run('await xmpp.disconnect()').catch(() => undefined);
      await child.end();
    },
  };
}
