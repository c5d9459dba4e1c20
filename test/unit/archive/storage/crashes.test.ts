import * as realFs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeBatch, readJournal } from '../../../../src/archive/storage/journal';
import { tempFolder } from '../../../support/folders';
import { failingDisk, OPERATIONS } from '../../../support/storage/failing-disk';
import { BEN, incoming, longBodies, openStore, outgoing } from '../../../support/storage/store';

const BATCHES = [0, 1, 2, 3, 4].map((n) => longBodies(6, n * 6).map((body) => incoming(body)));

/** Runs a little of everything, and says which messages were confirmed. */
function live(folder, fs) {
  const confirmed = [];
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      expect(error.message).toMatch(/the disk is full/);
    }
  };
  const store = attempt(() => openStore(folder, { fs }));
  if (!store) return confirmed;
  BATCHES.forEach((batch, index) => {
    attempt(() => confirmed.push(...store.apply(...batch).added.map(({ body }) => body)));
    if (index % 2 === 1) attempt(() => store.checkpoint());
  });
  attempt(() => expect(store.bodies()).toEqual(confirmed));
  store.close();
  return confirmed;
}

describe.each([
  ['fails once', false],
  ['is the last before a crash', true],
])('when each file operation in turn %s', (_, forGood) => {
  it('every confirmed message is there exactly once, in order', () => {
    const counting = failingDisk(Infinity, false);
    expect(live(tempFolder(), counting)).toHaveLength(30);
    expect(counting.count).toBeGreaterThan(50);

    for (let nth = 1; nth <= counting.count; nth++) {
      const folder = tempFolder();
      const confirmed = live(folder, failingDisk(nth, forGood));
      const store = openStore(folder, { fs: failingDisk(Infinity, false) });
      const found = store.bodies();
      // A crash may come between writing a batch and confirming it.
      expect(forGood ? found.slice(0, confirmed.length) : found, `operation ${nth}`).toEqual(
        confirmed,
      );
      expect([0, 6]).toContain(found.length - confirmed.length);
      expect(store.conversations()[0]?.unread ?? 0).toBe(found.length);
      expect(store.search('lorem', 100)).toHaveLength(found.length);

      store.apply(...BATCHES.flat());
      expect(store.all()).toHaveLength(30);
      expect(store.notices).toEqual([]);
      store.close();
    }
  }, 120_000);
});

describe('a commit', () => {
  it('is one append, one sync and one append to the copy, however many share it', () => {
    const calls = [];
    const spy =
      (name) =>
      (...args) => (calls.push(name), realFs[name](...args));
    const fs = { ...realFs, ...Object.fromEntries(OPERATIONS.map((name) => [name, spy(name)])) };
    const store = openStore(tempFolder(), { fs });
    store.apply(incoming('first'));
    calls.length = 0;
    store.commit([[incoming('a')], [outgoing('b', 'b')], [incoming('c')]]);
    expect(calls).toEqual(['writeSync', 'fdatasyncSync', 'writeSync']);
  });

  it('that cannot be applied leaves no trace', () => {
    const folder = tempFolder();
    const store = openStore(folder);
    store.apply(incoming('kept'));
    expect(() =>
      store.apply(incoming('lost'), incoming('bad', { from: null, status: 'pending' })),
    ).toThrow();
    store.apply(incoming('next'));
    expect(store.bodies()).toEqual(['kept', 'next']);
    expect(openStore(folder).bodies()).toEqual(['kept', 'next']);
  });
});

describe('the journal', () => {
  it('drops a torn last batch wherever it is cut, and goes on after it', () => {
    const source = tempFolder();
    const store = openStore(source);
    store.apply(incoming('whole'));
    const whole = realFs.statSync(join(source, 'journal')).size;
    // A batch goes to the copy only once it is safe in the journal.
    const copy = realFs.readFileSync(join(source, 'journal-copy'));
    store.apply(incoming('torn'), { kind: 'draft', conversation: BEN, text: 'torn too' });
    const full = realFs.statSync(join(source, 'journal')).size;

    for (const length of [whole + 1, whole + 17, (whole + full) >> 1, full - 1]) {
      const folder = tempFolder();
      realFs.cpSync(source, folder, { recursive: true });
      realFs.truncateSync(join(folder, 'journal'), length);
      realFs.writeFileSync(join(folder, 'journal-copy'), copy);
      openStore(folder).apply(incoming('after'));
      const reopened = openStore(folder);
      expect(reopened.bodies()).toEqual(['whole', 'after']);
      expect(reopened.draft(BEN)).toBe('');
      expect(reopened.notices).toEqual([]);
    }
  });

  it('gives only batches that were written, whatever happens to its bytes', () => {
    const batches = [1, 2, 3].map((number) => ({
      number,
      writes: [{ file: 'f', sql: 'SELECT ?', values: [`line\n${number} 😺`, number, null] }],
    }));
    const bytes = Buffer.concat(batches.map(encodeBatch));
    expect(readJournal(bytes)).toEqual({ batches, length: bytes.length, damaged: false });

    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(edits, fc.nat(bytes.length), (changes, length) => {
        const copy = Buffer.from(bytes);
        for (const [at, byte] of changes) copy[at] = byte;
        for (const batch of readJournal(copy.subarray(0, length)).batches) {
          expect(batch).toEqual(batches[batch.number - 1]);
        }
      }),
      { seed: 3, numRuns: 2000 },
    );
  });
});
