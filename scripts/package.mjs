// Builds, then writes natter.vsix.
import { statSync } from 'node:fs';
import { createVSIX } from '@vscode/vsce';

await import('./build.mjs');
await createVSIX({
  packagePath: 'natter.vsix',
  dependencies: false,
  allowMissingRepository: true,
  // Rewriting them needs a public repository to point at.
  rewriteRelativeLinks: false,
});
console.log(`natter.vsix: ${Math.round(statSync('natter.vsix').size / 1024)} KiB`);
