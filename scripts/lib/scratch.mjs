import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runOnExit } from './run-on-exit.mjs';

// VS Code puts sockets in its profile, and a socket's path is limited to about 100 bytes.
const BASE = process.platform !== 'win32' && tmpdir().length > 16 ? '/tmp' : tmpdir();

/**
 * Makes a private temporary folder, which goes with this process at the latest.
 * @param {string} purpose
 * @param {string} [parent]
 */
export function makeScratch(purpose, parent = BASE) {
  const dir = realpathSync(mkdtempSync(join(parent, `natter-${purpose}-`)));
  // The pause lets the processes that write here die first.
  const revoke = runOnExit('sleep 1; rm -rf "$1"', dir);
  return {
    dir,
    async remove() {
      await rm(dir, { recursive: true, force: true, maxRetries: 5 });
      revoke();
    },
  };
}
