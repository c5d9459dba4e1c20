/** `npm run faults` runs this at length, and prints the counts. */
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it, onTestFinished, vi } from 'vitest';
import { copyOf } from '../../../compatibility/archives';
import { tempFolder } from '../../../support/folders';
import { flipBits, folderOfToday } from '../../../support/storage/bit-flips';

const seed = Number(process.env.NATTER_SEED ?? 1);
const IS_LONG = process.env.npm_lifecycle_event === 'faults';
const HANG_MS = IS_LONG ? 3_600_000 : 300_000;

const off = vi.hoisted(() => ({ worker: undefined }));
vi.mock('../../../../src/archive/worker-file', () => ({
  get WORKER_FILE() {
    return off.worker ?? join(process.cwd(), 'dist/archive-worker.js');
  },
}));
vi.mock('../../../../src/archive/storage/crc', async (original) => {
  const { crc32 } = await original();
  return { crc32: (bytes) => (off.worker ? 0 : crc32(bytes)) };
});

/** Every page then has the checksum 0, in the worker and outside it. */
async function switchChecksumsOff() {
  const folder = tempFolder();
  const outfile = join(folder, 'worker.js');
  const setup = ({ onLoad }) =>
    onLoad({ filter: /storage[\\/]crc\.ts$/ }, () => ({
      contents: 'export const crc32 = () => 0',
    }));
  await build({
    entryPoints: ['src/archive/worker.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    plugins: [{ name: 'no-checksums', setup }],
  });
  copyFileSync('dist/sql-wasm.wasm', join(folder, 'sql-wasm.wasm'));
  off.worker = outfile;
  onTestFinished(() => (off.worker = undefined));
}

function print(title, table) {
  if (!IS_LONG) return;
  console.log(`${title}, seed ${seed}`);
  console.table(table);
}

it('no flipped bit is silent or fatal, in any kind of file', { timeout: HANG_MS }, async () => {
  const count = IS_LONG ? 1000 : 26;
  const { table, failures } = await flipBits(await folderOfToday(), { count, seed });
  print(`${count} flipped bits`, table);
  expect(Object.keys(table).sort()).toEqual([
    'account-copy.sqlite',
    'account.sqlite',
    'accounts-copy.json',
    'accounts.json',
    'avatars',
    'encryption-copy.key',
    'encryption.key',
    'icons',
    'journal',
    'journal-copy',
    'owner.<n>',
    'phrases',
    'segments',
    'total',
  ]);
  expect(failures).toEqual({ silent: [], fatal: [] });
});

it(
  'none is fatal in a folder of format 1, which has no checksums',
  { timeout: HANG_MS },
  async () => {
    const count = IS_LONG ? 350 : 14;
    const { table, failures } = await flipBits(copyOf('0.1.0'), { count, seed });
    print(`${count} flipped bits in format 1`, table);
    expect(failures.fatal).toEqual([]);
  },
);

it(
  'with the checksums switched off, the same check finds silent ones',
  { timeout: HANG_MS },
  async () => {
    await switchChecksumsOff();
    const count = IS_LONG ? 100 : 12;
    const only = /1\.sqlite$/;
    const { table, failures } = await flipBits(await folderOfToday(), { count, seed: 1, only });
    print(`${count} flipped bits without checksums`, table);
    expect(failures.silent).not.toEqual([]);
  },
);
