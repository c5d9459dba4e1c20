/** Loopback relays that stand between Natter and a real server's port. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';

async function listen(server, sockets, { protocol = 'xmpps:', pathname = '' } = {}) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.splice(0).forEach((socket) => socket.destroy());
  onTestFinished(() => void (server.close(), cut()));
  return { url: `${protocol}//127.0.0.1:${server.address().port}${pathname}`, cut };
}

/** `pass` gets each chunk, and `null` at the end, with the way to send it on. */
function couple(near, far, sockets, pass) {
  sockets.push(near, far);
  for (const [from, to] of [
    [near, far],
    [far, near],
  ]) {
    const send = (data) => (data === null ? to.end() : to.write(data));
    from.setNoDelay(true).on('error', () => undefined);
    from.on('data', (data) => pass(data, send, from === near));
    from.on('close', () => pass(null, send, from === near));
  }
}

function ownCertificate({ dir }) {
  const [cert, key] = ['crt', 'key'].map((end) =>
    readFileSync(join(dir, `certs/localhost.${end}`)),
  );
  return { cert, key };
}

/**
 * Ends TLS, by default with the server's own certificate, and goes on to its direct TLS port in a
 * connection of its own. `rewrite` may change the stream features.
 */
export function startTerminator(server, { certificate = ownCertificate(server), rewrite } = {}) {
  const sockets = [];
  const port = Number(new URL(server.urls.directTls).port);
  const ca = readFileSync(server.caFile);
  const relay = tls.createServer(certificate, (near) => {
    const far = tls.connect({ host: '127.0.0.1', port, servername: server.domain, ca });
    couple(near, far, sockets, (data, send) =>
      send(rewrite && data?.includes('<mechanism>') ? rewrite(data.toString()) : data),
    );
  });
  return listen(relay, sockets);
}

/** A link that can be cut, refuse connections (`isDown`), and lose what goes `up` or `down`. */
export async function startLink(url) {
  const sockets = [];
  const { port } = new URL(url);
  const state = { port: Number(port), isDown: false, loses: { up: false, down: false } };
  const relay = net.createServer((near) => {
    if (state.isDown) return void near.destroy();
    couple(near, net.connect(state.port, '127.0.0.1'), sockets, (data, send, isUpward) => {
      if (data === null || !state.loses[isUpward ? 'up' : 'down']) send(data);
    });
  });
  return Object.assign(state, await listen(relay, sockets, new URL(url)));
}

/** Delays each way by half the round trip. Loopback connects at once, so the first bytes wait out TCP's handshake. */
export async function startSlowLink(url, roundTripMs) {
  let busyUntil = 0;
  const sockets = [];
  const { port } = new URL(url);
  const relay = net.createServer((near) => {
    const connectedAt = performance.now() + roundTripMs;
    const queues = [Promise.resolve(), Promise.resolve()];
    couple(near, net.connect(Number(port), '127.0.0.1'), sockets, (data, send, isUpward) => {
      const dueAt = Math.max(performance.now(), connectedAt) + roundTripMs / 2;
      busyUntil = dueAt + 2 * roundTripMs;
      const side = Number(isUpward);
      queues[side] = queues[side].then(async () => {
        const wait = dueAt - performance.now();
        if (wait > 0) await setTimeout(wait);
        send(data);
      });
    });
  });
  async function quiet() {
    while (performance.now() < busyUntil) await setTimeout(busyUntil - performance.now());
  }
  return { ...(await listen(relay, sockets, new URL(url))), quiet };
}
