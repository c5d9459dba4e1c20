import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { NEEDS } from '../../../scripts/lib/needs.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { explainMissing } from '../../../scripts/lib/system-packages.mjs';

it.skipIf(process.platform === 'win32').each([
  ['apt-get', 'Run: sudo sh scripts/apt-install.sh prosody lua-unbound python3-slixmpp'],
  ['dnf', 'Run: sudo dnf install prosody python3-slixmpp'],
  ['brew', 'Install slixmpp by hand. Run: brew install prosody/prosody/prosody'],
  ['no-known-installer', 'Install Prosody and slixmpp by hand.'],
])('says how to get what is missing with %s', (installer, advice) => {
  const { dir, remove } = makeScratch('path');
  writeFileSync(join(dir, installer), '', { mode: 0o755 });
  vi.stubEnv('PATH', dir);
  onTestFinished(() => void vi.unstubAllEnvs());
  onTestFinished(remove);
  const text = explainMissing([NEEDS.prosody, NEEDS.slixmpp]);
  expect(text).toBe(`Missing: Prosody and slixmpp. ${advice}`);
});
