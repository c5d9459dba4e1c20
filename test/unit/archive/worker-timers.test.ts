/** What the worker does unasked, with a clock that runs 1,000 times as fast. */
import { mkdirSync, readdirSync, readFileSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { Archive } from '../../../src/archive/archive';
import { ANA, copyOf } from '../../compatibility/archives';
import { tempFolder } from '../../support/folders';
import { BEN, incoming, longBodies } from '../../support/storage/store';
import { eventually } from '../../support/waiting';

const worker = vi.hoisted(() => ({ WORKER_FILE: '' }));
vi.mock('../../../src/archive/worker-file', () => worker);

async function open(folder, onNotice = expect.fail) {
  worker.WORKER_FILE = join(tempFolder(), 'hasty.cjs');
  writeFileSync(
    worker.WORKER_FILE,
    `const real = setTimeout;
     globalThis.setTimeout = (work, ms) => real(work, ms / 1000);
     require(${JSON.stringify(resolve('dist/archive-worker.js'))});`,
  );
  const archive = await Archive.open(folder, onNotice);
  onTestFinished(() => archive.close());
  return archive;
}

it('a write is followed by a checkpoint, which is tried again until it succeeds', async () => {
  const [folder, notices] = [tempFolder(), []];
  const archive = await open(folder, (notice) => notices.push(notice));
  const obstacle = join(folder, 'account.sqlite.new');
  mkdirSync(obstacle);
  await archive.call('commit', [incoming('one')]);
  await eventually(() => notices).toEqual([expect.stringContaining('cannot use its history')]);
  rmdirSync(obstacle);
  await eventually(() => statSync(join(folder, 'journal')).size).toBe(0);
  expect(notices).toHaveLength(1);
});

it('segments of format 1 are migrated without being used', async () => {
  const folder = accountFolder(copyOf('0.1.0'), ANA);
  await open(folder);
  const version = (n) => readFileSync(join(folder, `segments/${n}.sqlite`)).readUInt32BE(60);
  await eventually(() => [1, 2].map(version)).toEqual([2, 2]);
});

it('a segment gets its index of phrases once it is closed and out of use', async () => {
  const folder = tempFolder();
  const archive = await open(folder);
  await archive.call(
    'commit',
    longBodies(50).map((body) => incoming(body.repeat(100))),
  );
  await eventually(async () => {
    await archive.call('commit', [{ kind: 'draft', conversation: BEN, text: 'typing' }]);
    return readdirSync(join(folder, 'segments'));
  }).toContain('1.phrases');
});
