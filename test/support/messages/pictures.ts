import { createHash } from 'node:crypto';
import { PNG } from 'pngjs';

export const sha1 = (bytes) => createHash('sha1').update(bytes).digest('hex');

/** RGBA pixels, each from `colourAt(x, y)`. */
export function pixels(width, height, colourAt) {
  const data = Buffer.alloc(width * height * 4, 255);
  for (let at = 0; at < width * height; at++)
    data.set(colourAt(at % width, Math.floor(at / width)), at * 4);
  return { width, height, data };
}

export const toPng = (image) => PNG.sync.write(Object.assign(new PNG(image), image));

/** A figure on a plain ground. */
export const portrait = (ground) =>
  toPng(
    pixels(64, 64, (x, y) =>
      Math.hypot(x - 32, y - 24) < 12 || Math.hypot(x - 32, y - 64) < 24 ? [250, 240, 220] : ground,
    ),
  );

/** Through slixmpp's own plugin. */
export function publishAvatar(peer, bytes) {
  return peer.run(
    `data = bytes.fromhex(args[0])
await xmpp['xep_0084'].publish_avatar(data)
await xmpp['xep_0084'].publish_avatar_metadata([{'id': args[1], 'type': 'image/png', 'bytes': len(data)}])`,
    [bytes.toString('hex'), sha1(bytes)],
  );
}

export const publishNickname = (peer, nickname) =>
  peer.run(`await xmpp['xep_0172'].publish_nick(args)`, nickname);
