// Builds, then writes natter.vsix. It is also npm's `prepare`.
import { rmSync, statSync } from 'node:fs';
import { createVSIX } from '@vscode/vsce';

const FILE = 'natter.vsix';
const LIMIT = 2_000_000;

// Programs read the name of the tarball, or JSON, from the output of `npm pack`.
if (process.env.npm_lifecycle_event === 'prepare') console.log = console.info = console.error;

await import('./build.mjs');
await createVSIX({
  packagePath: FILE,
  dependencies: false,
  allowMissingRepository: true,
  // Rewriting the README's relative links needs a public repository to point at.
  rewriteRelativeLinks: false,
});

const { size } = statSync(FILE);
if (size >= LIMIT) {
  rmSync(FILE);
  console.error(`${FILE} came to ${size} bytes, and must stay under ${LIMIT}.`);
  process.exit(1);
}
console.log(`${FILE}: ${Math.round(size / 1024)} KiB`);
