/** TCP ports on loopback. */
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/**
 * Finds a port that stays this process's to use, even while its server is down. The port lies below
 * the range that systems give to outgoing connections, and the UDP port of the same number is held
 * as a lock against other test files and other runs.
 * @param {{ forUdp?: boolean }} [options] With `forUdp` the caller's server is to be that lock.
 * @returns {Promise<number>}
 */
export async function reservePort({ forUdp = false } = {}) {
  for (let attempt = 1; ; attempt++) {
    const port = randomInt(20_000, 32_000);
    const lock = createSocket('udp4').unref();
    try {
      await once(lock.bind(port, LOOPBACK), 'listening');
      const probe = createServer();
      await once(probe.listen(port, LOOPBACK), 'listening');
      await once(probe.close(), 'close');
      if (forUdp) await once(lock.close(), 'close');
      return port;
    } catch (error) {
      lock.close();
      if (error.code !== 'EADDRINUSE' || attempt === 100) throw error;
    }
  }
}

/** @param {number} port */
export async function isListening(port) {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
