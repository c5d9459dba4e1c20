// Writes l10n/bundle.l10n.json: every message, for a translator to copy.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractMessages } from './lib/messages.mjs';
import { ROOT } from './lib/paths.mjs';

const messages = extractMessages();
mkdirSync(join(ROOT, 'l10n'), { recursive: true });
writeFileSync(join(ROOT, 'l10n/bundle.l10n.json'), `${JSON.stringify(messages, null, 2)}\n`);
console.log(`l10n/bundle.l10n.json: ${Object.keys(messages).length} messages`);
