import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { dependenciesAreCurrent } from '../../../scripts/lib/npm.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';

const LOCKED = {
  '': { version: '0.1.0' },
  'node_modules/a': { version: '2.0.0' },
  'node_modules/for-another-system': { version: '1.0.0', optional: true },
};

it.each([
  ['current with every locked version', { 'node_modules/a': { version: '2.0.0' } }, true],
  ['stale with another version', { 'node_modules/a': { version: '1.0.0' } }, false],
  ['stale without a package', {}, false],
  ['stale before the first install', undefined, false],
])('finds node_modules %s', (_, packages, current) => {
  const { dir, remove } = makeScratch('npm');
  onTestFinished(remove);
  writeFileSync(join(dir, 'package-lock.json'), JSON.stringify({ packages: LOCKED }));
  if (packages) {
    mkdirSync(join(dir, 'node_modules'));
    writeFileSync(join(dir, 'node_modules/.package-lock.json'), JSON.stringify({ packages }));
  }
  expect(dependenciesAreCurrent(dir)).toBe(current);
});
