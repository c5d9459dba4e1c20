import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { exampleIn, toCommonJs } from '../examples';

/** Packs test/editor/companion, with the manual's example in it, in this folder. Gives the `.vsix`. */
export function packCompanion(cwd) {
  cpSync('test/editor/companion', cwd, { recursive: true });
  writeFileSync(join(cwd, 'example.js'), toCommonJs(exampleIn('docs/scripting.md', 'ts')));
  return packFolder(cwd);
}

/** Packs the extension in this folder. Gives the `.vsix`. */
export async function packFolder(cwd) {
  const packagePath = join(cwd, 'companion.vsix');
  await createVSIX({
    cwd,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
  return packagePath;
}
