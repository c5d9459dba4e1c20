import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback relay to a port, whose present connections can be made to fail. New ones work. */
export async function startBadLink(port) {
  const links = new Set();
  let closed = false;
  const server = createServer((near) => {
    if (closed) return near.destroy();
    const far = connect(port, '127.0.0.1');
    const link = { ends: [near, far], deaf: new Set(), allowance: Infinity };
    links.add(link);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.setNoDelay(true).on('error', () => undefined);
      from.on('data', (data) => {
        if (link.deaf.has(to)) return;
        if (to === near || (link.allowance -= data.length) > 0) return to.write(data);
        link.deaf.add(far);
        far.end(data.subarray(0, data.length + link.allowance));
        near.destroy();
      });
      from.on('close', () => {
        if (!link.deaf.has(to)) to.end();
        if (near.destroyed && far.destroyed) links.delete(link);
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const ends = () => [...links].flatMap((link) => link.ends);
  const cut = () => ends().forEach((end) => end.destroy());
  onTestFinished(() => void (server.close(), cut()));
  return {
    url: `xmpp://127.0.0.1:${server.address().port}`,
    cut,
    /** Cuts once so many more bytes have gone to the server. */
    cutAfter: (bytes) => links.forEach((link) => (link.allowance = bytes)),
    /** No connection gets through while the work is done. */
    async downDuring(work) {
      closed = true;
      cut();
      await work();
      closed = false;
    },
    /** Holds everything back, then lets it through. */
    stall(ms) {
      const stalled = ends().map((end) => end.pause());
      setTimeout(() => stalled.forEach((end) => end.resume()), ms);
    },
    /** Loses all that goes to the client (0), to the server (1) or both, and never says so. */
    blackHole(...sides) {
      for (const link of links) for (const side of sides) link.deaf.add(link.ends[side]);
    },
  };
}
