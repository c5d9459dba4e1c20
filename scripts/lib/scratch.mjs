import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastWill } from './last-will.mjs';

/**
 * Makes a private temporary folder, which goes with this process at the latest.
 * @param {string} purpose
 */
export function makeScratch(purpose) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), `natter-${purpose}-`)));
  // The pause lets the processes that write here die first.
  const revoke = lastWill('sleep 1; rm -rf "$1"', dir);
  return {
    dir,
    async remove() {
      await rm(dir, { recursive: true, force: true, maxRetries: 5 });
      revoke();
    },
  };
}
