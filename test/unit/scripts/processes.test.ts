import { existsSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isListening, reservePort } from '../../../scripts/lib/ports.mjs';
import { run, startProcess } from '../../../scripts/lib/processes.mjs';

const node = process.execPath;
const lib = (name: string) => new URL(`../../../scripts/lib/${name}`, import.meta.url).href;

/** Arguments for `sh` that start a grandchild, which listens for as long as it lives. */
function family(port: number): string[] {
  const script = `net.createServer().listen(${port}, '127.0.0.1')`;
  return ['-c', '"$0" -e "$1" & wait', node, script];
}

const expectEnded = (port: number) =>
  expect.poll(() => isListening(port), { timeout: 10_000 }).toBe(false);

describe.skipIf(process.platform === 'win32')('a child process', () => {
  it.each(['stop', 'kill'] as const)('takes its children with it on %s()', async (end) => {
    const port = await reservePort();
    const child = startProcess('sh', family(port));
    await child.until(() => isListening(port), 'the grandchild');
    await child[end]();
    await expectEnded(port);
  });

  it('ends, and its folder goes, when the parent is killed outright', async () => {
    const port = await reservePort();
    const script = `
      import { startProcess } from ${JSON.stringify(lib('processes.mjs'))};
      import { makeScratch } from ${JSON.stringify(lib('scratch.mjs'))};
      startProcess('sh', ${JSON.stringify(family(port))});
      console.log(makeScratch('test').dir);`;
    const parent = startProcess(node, ['--input-type=module', '-e', script]);
    onTestFinished(parent.kill);
    await parent.until(() => isListening(port), 'the grandchild');
    const dir = await parent.until(() => parent.output().trim(), 'the folder');
    expect(existsSync(dir)).toBe(true);

    await parent.kill();
    await expectEnded(port);
    await expect.poll(() => existsSync(dir), { timeout: 10_000 }).toBe(false);
  });

  it('ends a wait at once when it dies, with what it said', async () => {
    const child = startProcess('sh', ['-c', 'echo no licence >&2; exit 3']);
    await expect(child.until(() => false, 'a sign')).rejects.toThrow(/ended \(3\).*\nno licence/);
  });

  it('is reported when it does not exist', async () => {
    await expect(run('natter-no-such-program', [])).rejects.toThrow('ENOENT');
  });
});
