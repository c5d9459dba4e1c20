/** Several kinds of damage at once, in several files. `NATTER_RUNS` makes the search longer. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { ANA, BEN, CAT, copyOf, ROOM } from '../../../compatibility/archives';
import { contentsOf, copyFolder } from '../../../support/folders';
import {
  everythingIn,
  finishMaintenance,
  incoming,
  openQuickly,
} from '../../../support/storage/store';

const SEARCH = {
  seed: Number(process.env.NATTER_SEED ?? 1),
  numRuns: Number(process.env.NATTER_RUNS ?? 40),
  endOnFailure: true,
};
const MODE = `encryption ${CAT}`;

const HARMS = {
  flips(bytes, numbers) {
    const used = [...bytes.keys()].filter((at) => bytes[at] !== 0);
    for (const number of numbers) bytes[used[(number >> 3) % used.length]] ^= 1 << (number & 7);
    return bytes;
  },
  burst: (bytes, [at, length = 512, byte = 0]) =>
    bytes.fill(
      byte,
      at % bytes.length,
      Math.min(bytes.length, (at % bytes.length) + (length % 50_000)),
    ),
  cut: (bytes, [at]) => bytes.subarray(0, at % bytes.length),
  gone: () => undefined,
};

function harmsOf(folder) {
  const names = Object.keys(contentsOf(folder)).filter((name) => /sqlite|journal/.test(name));
  const harm = fc.tuple(
    fc.constantFrom(...names.sort()),
    fc.constantFrom('flips', 'flips', 'burst', 'burst', 'cut', 'gone'),
    fc.array(fc.nat(), { minLength: 1, maxLength: 60, size: 'max' }),
  );
  return fc.noBias(fc.array(harm, { minLength: 1, maxLength: 4 }));
}

const everything = (store) => everythingIn(store, [BEN, CAT, ROOM], 'deploy');

/** Checks that the folder can be read and written, and is whole from then on. */
function survive(original, harms) {
  const folder = copyFolder(original);
  for (const [name, kind, numbers] of harms) {
    const path = join(folder, name);
    const before = existsSync(path) && readFileSync(path);
    if (!before?.length) continue;
    const after = HARMS[kind](before, numbers);
    if (after) writeFileSync(path, after);
    else rmSync(path);
  }
  const [before, after] = [original, folder].map(contentsOf);
  // A journal that has lost its end, and has no whole copy, is what a crash leaves.
  const looksTorn =
    after.journal !== undefined &&
    after['journal-copy'] !== before['journal-copy'] &&
    (after.journal.length < before.journal.length || !after.journal.endsWith('\n'));

  const store = openQuickly(folder);
  everything(store);
  const found = everything(finishMaintenance(store));
  expect(store.apply(incoming('new', { conversation: BEN })).added).toHaveLength(1);
  store.close();
  const again = finishMaintenance(openQuickly(folder));
  expect([again.bodies(BEN).includes('new'), again.notices]).toEqual([true, []]);
  again.close();
  rmSync(folder, { recursive: true });
  return { found, told: store.notices, looksTorn };
}

it('none is fatal in format 1', () => {
  const original = accountFolder(copyOf('0.1.0'), ANA);
  fc.assert(
    fc.property(harmsOf(original), (harms) => void survive(original, harms)),
    SEARCH,
  );
});

it('none is fatal in format 2, no loss goes untold, and no mode is lost unnoted', () => {
  const original = accountFolder(copyOf('0.1.0'), ANA);
  const writer = finishMaintenance(openQuickly(original));
  for (const body of ['one', 'two']) writer.apply(incoming(body, { conversation: CAT }));
  const expected = everything(writer);
  writer.close();

  fc.assert(
    fc.property(harmsOf(original), (harms) => {
      const { found, told, looksTorn } = survive(original, harms);
      if (looksTorn || isDeepStrictEqual(found, expected)) return;
      const { memory } = found.stored;
      expect(told.filter((notice) => !notice.includes('nothing is lost'))).not.toEqual([]);
      expect(memory).toHaveProperty('damagedAt');
      if (memory[MODE]?.mode !== 'omemo') expect(memory).toHaveProperty('modesLostAt');
    }),
    SEARCH,
  );
});
