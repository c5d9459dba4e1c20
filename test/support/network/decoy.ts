import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A port on loopback that counts its connections, for where nothing may go. */
export async function startDecoy() {
  const decoy = { port: 0, connections: 0 };
  const server = createServer((socket) => (decoy.connections++, socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(decoy, { port: server.address().port });
}
