/** Natter in a language that it has no translation into. */
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { extractMessages } from '../../../scripts/lib/messages.mjs';
import { packFolder } from './companion';

/** It has markup in it, which must stay text. */
export const pseudo = (message) => `«${message}</script>»`;

function pack(cwd, files) {
  for (const [name, json] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), JSON.stringify(json));
  }
  return packFolder(cwd);
}

/** Packs a copy of what was built, with every message pseudo-translated. Gives the `.vsix`. */
export function packTranslated(folder, language) {
  const cwd = join(folder, 'natter');
  for (const name of readdirSync('.').filter((one) =>
    /^(dist|media|package\.nls\.json)$/.test(one),
  ))
    cpSync(name, join(cwd, name), { recursive: true });
  const messages = Object.keys(extractMessages());
  return pack(cwd, {
    'package.json': JSON.parse(readFileSync('package.json', 'utf8')),
    [`l10n/bundle.l10n.${language}.json`]: Object.fromEntries(
      messages.map((message) => [message, pseudo(message)]),
    ),
  });
}
