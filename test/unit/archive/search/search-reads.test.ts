import * as nodeFs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MIGRATIONS } from '../../../../src/archive/storage/schema';
import { contentsOf, tempFolder } from '../../../support/folders';
import { incoming, longBodies, openStore } from '../../../support/storage/store';

const OPTIONS = { segmentBytes: 512 * 1024 };

/** Several segments, with a needle in the oldest. `reads` counts bytes, and can fail the nth read. */
function archive(more = {}) {
  const folder = tempFolder();
  const writer = openStore(folder, OPTIONS);
  writer.apply(incoming('needle'));
  for (let n = 0; n < 20; n++) writer.apply(...longBodies(100).map((body) => incoming(body)));
  writer.checkpoint();
  writer.close();

  const reads = { bytes: 0, untilFailure: Infinity };
  function readSync(...args) {
    if (--reads.untilFailure === 0) throw Object.assign(new Error('EIO'), { code: 'EIO' });
    const count = nodeFs.readSync(...args);
    reads.bytes += count;
    return count;
  }
  const store = openStore(folder, { ...OPTIONS, ...more, fs: { ...nodeFs, readSync } });
  const found = () => store.search('needle', 50).map(({ body }) => body);
  return { folder, store, reads, found };
}

describe('a search through segments that are not in memory', () => {
  it('reads a small part of them', () => {
    const { folder, reads, found } = archive();
    const sizes = nodeFs
      .readdirSync(join(folder, 'segments'))
      .map((name) => nodeFs.statSync(join(folder, 'segments', name)).size);
    reads.bytes = 0;
    expect(found()).toEqual(['needle']);
    expect(sizes.length).toBeGreaterThan(3);
    expect(reads.bytes).toBeLessThan(sizes.reduce((sum, size) => sum + size) / 4);
  });

  it('reports each read that fails, and takes none for damage', () => {
    const { folder, store, reads, found } = archive();
    const before = contentsOf(folder);
    let failures = 0;
    for (; ; failures++) {
      reads.untilFailure = failures + 1;
      let outcome;
      try {
        outcome = found();
      } catch (error) {
        outcome = error.message;
      }
      if (reads.untilFailure > 0) {
        expect(outcome).toEqual(['needle']);
        break;
      }
      expect(outcome).toMatch(/cannot use its history.*EIO/);
    }
    expect(failures).toBeGreaterThan(10);
    expect(store.notices).toEqual([]);
    expect(contentsOf(folder)).toEqual(before);
  });

  it.each([
    ['cut short', (path) => nodeFs.truncateSync(path, 10_000)],
    ['missing', (path) => nodeFs.rmSync(path)],
  ])('goes on past one that is %s, and says so', (_, harm) => {
    const { folder, store, found } = archive();
    harm(join(folder, 'segments/2.sqlite'));
    expect(found()).toEqual(['needle']);
    expect(store.notices).toEqual([expect.stringContaining('2.sqlite')]);
  });

  it('migrates one of an older format first', () => {
    const next = { account: '', segment: "UPDATE messages SET body = body || '!'" };
    expect(archive({ migrations: [...MIGRATIONS, next] }).found()).toEqual(['needle!']);
  });
});
