import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { hostname } from 'node:os';

/**
 * The UUID by which the server knows this installation (XEP-0388). It is derived, not stored, so that a
 * copy of the folder is another device. The resource, which others see, reveals nothing about it.
 */
export function agentIdFor(folder: string): string {
  const { birthtimeMs } = statSync(folder);
  const hash = createHash('sha256').update(`agent ${hostname()} ${folder} ${birthtimeMs}`);
  return hash.digest('hex').replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}
