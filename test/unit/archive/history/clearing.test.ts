import * as fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { contentsOf, tempFolder } from '../../../support/folders';
import {
  BEN,
  correction,
  incoming,
  longBodies,
  openStore,
  outgoing,
} from '../../../support/storage/store';

const CAT = 'cat@example.org';
const NOW = Date.UTC(2026, 5, 1);
const filesWithText = (folder) =>
  Object.entries(contentsOf(folder)).flatMap(([name, bytes]) => (/yzzy/.test(bytes) ? name : []));
const placed = (message, seq, more) => ({
  ...message,
  place: { at: message.sentAt, seq },
  ...more,
});

/** Two conversations over several segments. Every text of Ben's has the word "xyzzy". */
function filled(folder, options) {
  const store = openStore(folder, options);
  const bens = longBodies(24).map((body, n) => incoming(`xyzzy${n} ${body}`, { subject: 'xyzzy' }));
  const cats = longBodies(24).map((body) => incoming(`kept ${body}`, { conversation: CAT }));
  bens.forEach((message, n) => store.apply(message, cats[n]));
  const more = [
    correction(bens[3].ids.id, 'xyzzy corrected'),
    correction('unknown', 'xyzzy waiting'),
    outgoing('xyzzy pending', 'mine'),
  ];
  store.apply(...more, outgoing('kept pending', 'other', { conversation: CAT }));
  store.apply({ kind: 'draft', conversation: BEN, text: 'xyzzy draft' });
  return { store, all: [...bens, ...more] };
}

describe('clearing a conversation', () => {
  it('leaves none of its text in any file, and all of the others', () => {
    const folder = tempFolder();
    const { store } = filled(folder);
    const cats = store.all(CAT);
    expect(filesWithText(folder)).not.toEqual([]);
    store.clear(BEN, NOW);
    expect(filesWithText(folder)).toEqual([]);
    store.close();

    const again = openStore(folder);
    expect([again.all(), again.search('xyzzy', 9), again.draft(BEN)]).toEqual([[], [], '']);
    expect(again.all(CAT)).toEqual(cats);
    expect(again.search('kept', 99)).toHaveLength(25);
    expect(again.conversations()).toMatchObject([{ address: CAT, unread: 24 }]);
    expect(again.outbox()).toMatchObject([{ body: 'kept pending' }]);
  });

  it('is not undone by sync, which still brings what was never here', () => {
    const folder = tempFolder();
    const { store, all } = filled(folder);
    store.clear(BEN, NOW);
    store.apply(
      ...all.map((message, seq) =>
        placed(message, seq, { status: 'sent', ids: { stanzaId: 'new', ...message.ids } }),
      ),
      placed(incoming('xyzzy older'), -1, { old: true }),
      placed(incoming('missed'), 50),
      incoming('a counter starts again', { ids: { id: all[0].ids.id } }),
    );
    expect(store.bodies()).toEqual(['missed', 'a counter starts again']);
    expect(filesWithText(folder)).toEqual([]);
  });

  it('never hides text that is still on disk, whichever file operation fails', () => {
    const original = tempFolder();
    filled(original, { segmentBytes: 72 * 1024 }).store.close();
    for (let failAt = 0, hasFailed = true; hasFailed; failAt++) {
      const folder = tempFolder();
      fs.cpSync(original, folder, { recursive: true });
      let left = Infinity;
      const failing =
        (name) =>
        (...args) => {
          if (left-- <= 0) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
          return fs[name](...args);
        };
      const names = ['writeSync', 'renameSync', 'ftruncateSync'];
      const store = openStore(folder, {
        fs: { ...fs, ...Object.fromEntries(names.map((name) => [name, failing(name)])) },
      });
      left = failAt;
      try {
        store.clear(BEN, NOW);
        hasFailed = false;
      } catch (error) {
        expect(error.message).toMatch(/disk is full/);
      }
      store.close();

      const again = openStore(folder);
      expect(again.all(CAT)).toHaveLength(25);
      const isListed = again.conversations().some(({ address }) => address === BEN);
      if (isListed) again.clear(BEN, NOW);
      expect(filesWithText(folder), `operation ${failAt}`).toEqual([]);
      again.close();
    }
  });
});
