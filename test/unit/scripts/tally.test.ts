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
      `test('good', () => {}); test('bad', () => { throw new Error('Wrong') }); test.skip('idle', () => {});
       describe('set-up', () => { beforeAll(() => { throw 1 }); test('unreached', () => {}) });
       test('good, but careless', () => { Promise.reject(new Error('Lost')) });
       afterAll(() => { throw 1 });`,
      `import './missing.js';`,
    ]);
    expect({ ...tally, failed: tally.failed.toSorted() }).toEqual({
      passed: 2,
      failed: [
        '0.test.js > set-up: 1',
        '0.test.js: 1',
        '0.test.js:1 > bad: Wrong',
        expect.stringMatching(/^1.test.js:1: .*missing.js/),
        'An unhandled error: Lost',
      ],
      skipped: ['idle', 'set-up > unreached'],
    });
  });

  it('has a failure when no test was found', async () => {
    expect(await tallyOf([])).toEqual({ passed: 0, failed: ['The run'], skipped: [] });
  });
});

describe('the summary', () => {
  const tally = { passed: 7, failed: [], skipped: ['Jid > the public vectors > 1', 'idle'] };

  it('names the parts that were skipped, and passes', () => {
    expect(summarise(tally, ['the journeys'], false)).toEqual({
      text: 'Skipped: the journeys\n7 passed, 0 failed',
      ok: true,
    });
  });

  it('names what failed', () => {
    expect(summarise({ ...tally, failed: ['a test'] }, [], false)).toEqual({
      text: 'Failed: a test\n7 passed, 1 failed',
      ok: false,
    });
  });

  it('fails under CI for all that was skipped but the vectors', () => {
    const { text, ok } = summarise(tally, ['the journeys'], true);
    expect(text).toMatch(/the journeys\n.*idle\n7 passed, 2 failed$/);
    expect(ok).toBe(false);
  });
});
