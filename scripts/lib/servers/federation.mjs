/** Prosody 13 and ejabberd 24.12, which find each other through DNS and check each other's certificate. */
import { NEEDS } from '../needs.mjs';
import { isListening, LOOPBACK, reservePort } from '../ports.mjs';
import { startProcess } from '../processes.mjs';
import { makeAuthority } from './certificates.mjs';
import { startEjabberd24 } from './stock-ejabberd.mjs';
import { startProsody13 } from './stock-prosody.mjs';
import { roomsOf } from './stock.mjs';

/** A name server that knows these domains and their rooms, denies every other, and asks nobody. */
async function startNameServer(portsByDomain) {
  const port = await reservePort({ forUdp: true });
  const records = Object.entries(portsByDomain).flatMap(([domain, s2s]) =>
    [domain, roomsOf(domain)].map(
      (name) => `--srv-host=_xmpp-server._tcp.${name},localhost,${s2s}`,
    ),
  );
  const child = startProcess(NEEDS.dnsmasq.find(), [
    ...['--no-daemon', '--conf-file=/dev/null', '--no-resolv', '--no-hosts', '--local=/#/'],
    ...[`--listen-address=${LOOPBACK}`, '--bind-interfaces', `--port=${port}`],
    `--host-record=localhost,${LOOPBACK}`,
    ...records,
  ]);
  await child.until(() => isListening(port), 'dnsmasq to listen');
  return { port, dispose: () => child.kill() };
}

/**
 * Prosody has the domain prosody.example, and ejabberd has ejabberd.example.
 * @param {{
 *   prosody?: import('./stock-prosody.mjs').Prosody13Options,
 *   ejabberd?: import('./stock-ejabberd.mjs').Ejabberd24Options,
 * }} [options]
 */
export async function startFederation(options = {}) {
  if (!NEEDS.dnsmasq.find()) throw new Error('dnsmasq is missing. `npm run interop` installs it.');
  const ports = { 'prosody.example': await reservePort(), 'ejabberd.example': await reservePort() };
  const authority = makeAuthority();
  const names = await startNameServer(ports);
  const started = [names];
  const dispose = () => Promise.all(started.map((one) => one.dispose()));

  async function start(name, starter) {
    const domain = `${name}.example`;
    const federation = { port: ports[domain], nameServerPort: names.port, authority };
    started.push(await starter({ ...options[name], domain, federation }));
    return started.at(-1);
  }
  try {
    const prosody = await start('prosody', startProsody13);
    return { prosody, ejabberd: await start('ejabberd', startEjabberd24), dispose };
  } catch (error) {
    await dispose();
    throw error;
  }
}
