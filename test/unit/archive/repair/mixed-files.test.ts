/** A folder that was copied while in use has files from different moments. */
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { contentsOf, copyFolder, filesWith, tempFolder } from '../../../support/folders';
import {
  BEN,
  finishMaintenance,
  incoming,
  longBodies,
  openQuickly,
  rowsIn,
  secretRow,
} from '../../../support/storage/store';

const CAT = 'cat@example.org';
const MODE = `encryption ${CAT}`;
const mode = (mode) => ({ kind: 'memory', values: { [MODE]: { mode, at: 1 } } });
const bodiesOf = (store) => [...store.bodies(BEN), ...store.bodies(CAT)].sort();

function mix(newer, older, names) {
  const folder = copyFolder(newer);
  for (const name of names) {
    if (existsSync(join(older, name))) copyFileSync(join(older, name), join(folder, name));
    else rmSync(join(folder, name));
  }
  return folder;
}

it('in every mixture all that the files hold is shown, and what may be missing is noted', () => {
  const newer = tempFolder();
  const writer = openQuickly(newer);
  const arrivals = [];
  const receive = (...more) => (arrivals.push(...more), writer.apply(...more));
  receive(incoming('saved'));
  writer.apply(mode('none'), secretRow('a', 'used'));
  writer.checkpoint();
  receive(incoming('in the first journal'));
  const older = copyFolder(newer);
  receive(...longBodies(12).map((body) => incoming(body)));
  receive(incoming('from cat', { conversation: CAT }));
  writer.apply(mode('omemo'), secretRow('a', 'fresh'));
  writer.checkpoint();
  receive(incoming('in the second journal'));
  const all = bodiesOf(writer);

  const names = Object.keys(contentsOf(newer));
  expect(names).toHaveLength(6);
  // With all of them older, it is simply the older folder.
  for (let which = 1; which < 2 ** names.length - 1; which++) {
    const olderNames = names.filter((_, index) => which & (1 << index));
    const when = `older: ${olderNames.join(' ')}`;
    const folder = mix(newer, older, olderNames);
    const held = names
      .filter((name) => name.startsWith('segments') && existsSync(join(folder, name)))
      .flatMap((name) => rowsIn(join(folder, name)).messages.flat())
      .filter((cell) => all.includes(cell));

    const store = openQuickly(folder);
    const [found, memory] = [bodiesOf(store), store.memory()];
    expect(found, when).toEqual(expect.arrayContaining(held));
    const unread = store.conversations().reduce((sum, one) => sum + one.unread, 0);
    expect(unread, when).toBe(found.length);
    if (found.length < all.length || store.secrets()[0] !== 'fresh') {
      expect(memory, when).toHaveProperty('damagedAt');
      expect(store.notices.join(), when).toMatch(/fetches|may be/);
    }
    if (memory[MODE]?.mode !== 'omemo')
      expect([memory[MODE], memory.modesLostAt], when).toEqual([undefined, expect.any(Number)]);

    store.apply(...arrivals);
    store.close();
    const again = finishMaintenance(openQuickly(folder));
    expect([bodiesOf(again), again.notices], when).toEqual([all, []]);
    again.close();
  }
});

it('a segment from before a conversation was cleared does not bring it back', () => {
  const newer = tempFolder();
  const writer = openQuickly(newer);
  writer.apply(incoming('xyzzy'), incoming('kept', { conversation: CAT }));
  writer.checkpoint();
  const older = copyFolder(newer);
  writer.clear(BEN, Date.UTC(2026, 5, 1));

  const folder = mix(newer, older, ['segments/1.sqlite']);
  expect(bodiesOf(openQuickly(folder))).toEqual(['kept']);
  expect(filesWith(folder, 'xyzzy')).toEqual([]);
});
