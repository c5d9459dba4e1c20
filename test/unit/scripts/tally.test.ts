import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { run } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { summarise } from '../../../scripts/lib/tally.mjs';

async function tallyOf(files: string[]) {
  const { dir, remove } = makeScratch('tally');
  onTestFinished(remove);
  files.forEach((text, index) => writeFileSync(join(dir, `${index}.test.js`), text));
  const module = new URL('../../../scripts/lib/tally.mjs', import.meta.url).href;
  const script = join(dir, 'run.mjs');
  writeFileSync(
    script,
    `const { runVitest } = await import(${JSON.stringify(module)});
     console.log('Tally:', JSON.stringify(await runVitest(['--globals'])));
     process.exit(0);`,
  );
  const output = await run(process.execPath, [script], { cwd: dir });
  return JSON.parse(/Tally: (.*)/.exec(output)![1]);
}

describe('the count of a run', () => {
  it('has a failure for each test, file, hook and unhandled error', async () => {
    const tally = await tallyOf([
      `test('good', () => {}); test('bad', () => { throw 1 }); test.skip('idle', () => {});
       describe('set-up', () => { beforeAll(() => { throw 1 }); test('unreached', () => {}) });
       test('good, but careless', () => { Promise.reject(new Error()) });
       afterAll(() => { throw 1 });`,
      `import './missing.js';`,
    ]);
    expect(tally).toEqual({ passed: 2, failed: 5, skipped: ['idle', 'set-up > unreached'] });
  });

  it('has a failure when no test was found', async () => {
    expect(await tallyOf([])).toEqual({ passed: 0, failed: 1, skipped: [] });
  });
});

describe('the summary', () => {
  const tally = { passed: 7, failed: 0, skipped: ['Jid > the public vectors > 1', 'idle'] };

  it('names the parts that were skipped, and passes', () => {
    expect(summarise(tally, ['the journeys'], false)).toEqual({
      text: 'Skipped: the journeys\n7 passed, 0 failed',
      ok: true,
    });
  });

  it('fails under CI for all that was skipped but the vectors', () => {
    const { text, ok } = summarise(tally, ['the journeys'], true);
    expect(text).toMatch(/the journeys\n.*idle\n7 passed, 2 failed$/);
    expect(ok).toBe(false);
  });
});
