// Builds, then writes natter.vsix. It is also npm's `prepare`.
import { cpSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { makeScratch } from './lib/scratch.mjs';

const FILE = 'natter.vsix';
const LIMIT = 2_000_000;
const NOT_SHIPPED = /^(\.cache|\.git|node_modules|src|test|webview)$/;

// Programs read the name of the tarball, or JSON, from the output of `npm pack`.
if (process.env.npm_lifecycle_event === 'prepare') console.log = console.info = console.error;

await import('./build.mjs');

// vsce matches every file in its folder against .vscodeignore, which takes seconds with .cache/ there.
const { dir, remove } = makeScratch('vsix');
for (const name of readdirSync('.').filter((one) => !NOT_SHIPPED.test(one)))
  cpSync(name, join(dir, name), { recursive: true });
await createVSIX({
  cwd: dir,
  packagePath: resolve(FILE),
  dependencies: false,
  allowMissingRepository: true,
  // Rewriting the README's relative links needs a public repository to point at.
  rewriteRelativeLinks: false,
}).finally(remove);

const { size } = statSync(FILE);
if (size >= LIMIT) {
  rmSync(FILE);
  console.error(`${FILE} came to ${size} bytes, and must stay under ${LIMIT}.`);
  process.exit(1);
}
console.log(`${FILE}: ${Math.round(size / 1024)} KiB`);
