/** A backup's key takes half a second to derive, and tests open the same backup many times. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const derive = promisify(createRequire(import.meta.url)('node:crypto').scrypt);
const keys = new Map();

/** Node's `scrypt`, which runs once for the same arguments. */
export function scrypt(password, salt, length, cost, done) {
  const given = JSON.stringify([password, salt, length, cost]);
  if (!keys.has(given)) keys.set(given, derive(password, salt, length, cost));
  keys.get(given).then((key) => setImmediate(done, null, Buffer.from(key)), done);
}
