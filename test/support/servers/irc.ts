/** A real IRC network: ngIRCd, behind the gateway biboumi, behind Prosody 13. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isListening, LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import { startProcess, type Process } from '../../../scripts/lib/processes.mjs';
import { inTree } from '../../../scripts/lib/servers/debian13.mjs';
import type { Prosody13Options } from '../../../scripts/lib/servers/stock-prosody.mjs';
import { until } from '../../../scripts/lib/until.mjs';
import { PASSWORD } from '../account';
import { startPeer } from '../clients/peer';
import { startProsody13 } from './stock';

const GATEWAY = 'irc.localhost';
const NETWORK = `${LOOPBACK}@${GATEWAY}`;

export async function startIrc(options: Prosody13Options = {}) {
  const port = await reservePort();
  const component = { name: GATEWAY, secret: 'gateway', port: await reservePort() };
  const server = await startProsody13({ ...options, component });
  const programs: Process[] = [];
  const dispose = async () => {
    await Promise.all(programs.map((program) => program.kill()));
    await server.dispose();
  };
  const start = (program: string, args: string[], config: string) => {
    writeFileSync(join(server.dir, `${program}.conf`), config);
    programs.push(
      startProcess(...inTree(program, [...args, `${server.dirInside}/${program}.conf`])),
    );
    return programs.at(-1)!;
  };

  try {
    const ngircd = start('ngircd', ['--nodaemon', '--config'], ngircdConfig(port));
    const biboumi = start('biboumi', [], biboumiConfig(component, server.dirInside));
    await ngircd.until(() => isListening(port), 'ngIRCd to listen');
    await biboumi.until(() => biboumi.output().includes('Authenticated'), 'biboumi to sign in');
  } catch (error) {
    await dispose();
    throw error;
  }

  return {
    /** Prosody, on which each user that is registered has the gateway set up. */
    server: {
      ...server,
      async register(user: string, password: string) {
        await pointAt(port, await startPeer(server, user, PASSWORD));
        if (password !== PASSWORD) await server.register(user, password);
      },
    },
    gateway: GATEWAY,
    /** The address of the IRC server itself, from which its notices come. */
    network: NETWORK,
    /** The address of a channel, such as "#team", or of a nickname. */
    addressOf: (name: string) => `${name}%${NETWORK}`,
    /** Someone on IRC itself. */
    client: (nick: string) => ircClient(port, nick),
    /** What ngIRCd and biboumi have logged. */
    log: () => programs.map((program) => program.output()).join('\n'),
    dispose,
  };
}

/** biboumi keeps the ports for each user, and would else try 6697, 6670 and 6667. */
async function pointAt(port: number, peer: Awaited<ReturnType<typeof startPeer>>) {
  const configure = (attributes: string, form = '') =>
    peer.iq(`<iq type="set" to="${NETWORK}">
      <command xmlns="http://jabber.org/protocol/commands" node="configure" ${attributes}>${form}</command>
    </iq>`);
  try {
    const [session] = /sessionid="[^"]+"/.exec(await configure('action="execute"'))!;
    await configure(
      `action="complete" ${session}`,
      `<x xmlns="jabber:x:data" type="submit">
        <field var="ports"><value>${port}</value></field><field var="tls_ports"/>
      </x>`,
    );
    const saved = await configure('action="execute"');
    if (!saved.includes(`<value>${port}<`) || /<value>66\d\d</.test(saved)) {
      throw new Error(`biboumi kept its default ports: ${saved}`);
    }
  } finally {
    await peer.close();
  }
}

async function ircClient(port: number, nick: string) {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect');
  const lines: string[] = [];
  const write = (line: string) => void socket.write(`${line}\r\n`);
  createInterface(socket)
    .on('line', (line) =>
      line.startsWith('PING ') ? write(`PONG ${line.slice(5)}`) : lines.push(line),
    )
    // ngIRCd is killed under its clients at the end.
    .on('error', () => {});
  const sees = (text: string) =>
    until(
      () => lines.find((line) => line.includes(text)),
      () => `${nick} to see "${text}" on IRC.\n${lines.join('\n')}`,
    );

  write(`NICK ${nick}`);
  write(`USER ${nick} 0 * :${nick}`);
  await sees(` 001 ${nick} `);
  return {
    nick,
    /** Every line received, but for pings. */
    lines,
    write,
    /** Waits for a line that holds the text. */
    sees,
    /** The texts that others have sent to a channel, or to this nickname. */
    heard: (target: string) =>
      lines.flatMap((line) => {
        const [, to, text] = /^\S+ PRIVMSG (\S+) :(.*)/.exec(line) ?? [];
        return to === target ? [text] : [];
      }),
    say: (target: string, text: string) => write(`PRIVMSG ${target} :${text}`),
    async join(channel: string) {
      write(`JOIN ${channel}`);
      await sees(` 366 ${nick} ${channel} `);
    },
    close: () => void socket.destroy(),
  };
}

/** Every client comes from one address, and the tests do not wait out penalties. */
const ngircdConfig = (port: number) => `
[Global]
Name = irc.invalid
Info = Test network
Listen = ${LOOPBACK}
Ports = ${port}
MotdPhrase = Hello
[Limits]
MaxConnectionsIP = 0
MaxJoins = 0
MaxNickLength = 20
MaxPenaltyTime = 0
[Options]
DNS = no
Ident = no
PAM = no
IncludeDir =
`;

const biboumiConfig = ({ name, secret, port }, dir: string) => `
hostname=${name}
password=${secret}
xmpp_server_ip=${LOOPBACK}
port=${port}
identd_port=0
db_name=${dir}/biboumi.sqlite
`;
