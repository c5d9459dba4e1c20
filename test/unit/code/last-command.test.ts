import { homedir } from 'node:os';
import { PassThrough } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { KeptOutput } from '../../../src/code/kept-output';
import { CommandRecorder, shareCommand } from '../../../src/code/last-command';
import { replay } from '../../../src/code/replay';
import { codeIn } from '../../../src/model/code/snippet';
import { tempFolder } from '../../support/folders';
import { eventually } from '../../support/waiting';
import { workspaceOn } from '../../support/workspace';

async function* streamOf(chunks = []) {
  yield* chunks;
}

const START = '\x1b]633;C\x07';
const copyNothing = async () => '';
const numbered = (count) => Array.from({ length: count }, (_, at) => `line ${at + 1}`);

async function shared(commandLine, output, exitCode, folder = tempFolder()) {
  const recorder = new CommandRecorder();
  recorder.start(commandLine, streamOf([START, output].flat()));
  recorder.end(commandLine, exitCode);
  return shareCommand(workspaceOn([folder]), await recorder.last(copyNothing));
}

describe('what a terminal shows', () => {
  it.each([
    ['colours', '\x1b[1;31mFAIL\x1b[0m a\x1b(B', 'FAIL a'],
    ['marks and titles', '\x1b]633;C\x07a\x1b]0;me@box: ~/my shop\x07b', 'ab'],
    ['a link', '\x1b]8;;file:///home/me/a\x1b\\a\x1b]8;;\x1b\\', 'a'],
    ['a progress bar', ' 10%\r 55%\r100%\r\ndone', '100%\ndone'],
    ['a spinner', '⠙\x1b[1G\x1b[0K⠹\x1b[1G\x1b[0Kadded 1', 'added 1'],
    ['backspaces', 'wait |\b/\b-\b.', 'wait .'],
    ['redrawn lines', 'top\r\na 0\r\nb 0\r\n\x1b[2A\x1b[2Ka 1\r\n\x1b[2Kb 1', 'top\na 1\nb 1\n'],
    ['an erased summary', 'top\r\nbusy\r\nbusy\x1b[F\x1b[Jend', 'top\nend'],
    ['a cleared screen', 'old\r\n\x1b[H\x1b[2J\x1b[3Jnew', 'new'],
    ['a pager', 'a\r\n\x1b[?1049hpage\x1b[?1049lb', 'a\nb'],
    ['jumps', 'a\x1b[3Cb\x1b[7;1Hc', 'a   b\nc'],
    ["zsh's mark", `end\x1b[1m\x1b[7m%\x1b[27m\x1b[1m\x1b[0m${' '.repeat(76)}\r \r`, 'end'],
    ['moves past the edges', '\x1b[9A\x1b[9Da\x1b[999999999B\x1b[999999999C\rb', 'b'],
  ])('with %s', (_, output, text) => expect(replay(output)).toBe(text));
});

describe('the last command', () => {
  it('is shared with its exit code and its output', async () => {
    expect(await shared('npm test', ['\x1b]633;C\x07\x1b[3', '1m1 failed\x1b[0m\r\n'], 1)).toEqual({
      text: 'Exit code 1:\n```console\n$ npm test\n1 failed\n```',
    });
    expect((await shared('true', '', 0)).text).toBe('Exit code 0:\n```console\n$ true\n```');
    expect((await shared('sh', '', undefined)).text).toMatch(/^Exit code unknown:\n/);
  });

  it('loses local paths and credentials, in the command and the file too', async () => {
    const folder = tempFolder();
    const line = `https://ana:hunter22@example.org/a ${folder}/src/a.ts ${homedir()}/.npmrc`;
    const clean = 'https://example.org/a src/a.ts ~/.npmrc';
    const { text, file } = await shared(`get ${line}`, `${line}\r\n`.repeat(41), 0, folder);
    expect(file.text).toBe(`$ get ${clean}\n${`${clean}\n`.repeat(41)}`);
    expect(text).toContain(`$ get ${clean}\n[…]\n${clean}\n`);
  });

  it('stays one block, whatever fences it has', async () => {
    const { text } = await shared('cat a.md', '```sh\r\nls\r\n```\r\n', 0);
    expect(codeIn({ body: text })).toMatchObject([{ text: '$ cat a.md\n```sh\nls\n```' }]);
  });

  it('goes as a file from 41 lines on, and the message keeps the last 10', async () => {
    expect((await shared('a', numbered(40).join('\r\n'), 0)).file).toBeUndefined();
    const { text, file } = await shared('a', numbered(41).join('\r\n'), 2);
    expect(file).toEqual({ name: 'output.txt', text: `$ a\n${numbered(41).join('\n')}\n` });
    expect(text.split('\n')).toEqual([
      ...['Exit code 2 (output shortened):', '```console', '$ a', '[…]'],
      ...numbered(41).slice(-10),
      '```',
    ]);
  });

  it('goes as a file from 4,001 characters on', async () => {
    expect((await shared('a', 'x'.repeat(4000), 0)).file).toBeUndefined();
    const { text, file } = await shared('a', 'x'.repeat(4001), 0);
    expect(file.text).toBe(`$ a\n${'x'.repeat(4001)}\n`);
    expect(text).toContain(`\n${'x'.repeat(200)}…\n`);
  });

  it('keeps whole lines from both ends of huge output, and says what is missing', async () => {
    const lines = numbered(200_000).map((line) => `${line} é\n`);
    const { file } = await shared('a', lines, 0);
    const [, start, missing, end] =
      /^\$ a\n(.*)\[… (\d+) bytes of output left out …\]\n(.*)$/s.exec(file.text);
    const count = (text) => text.split('\n').length - 1;
    expect(start).toBe(lines.slice(0, count(start)).join(''));
    expect(end).toBe(lines.slice(-count(end)).join(''));
    const [first, last, all] = [start, end, lines.join('')].map((one) => Buffer.byteLength(one));
    expect([first, last].map((bytes) => Math.ceil(bytes / 1024))).toEqual([64, 176]);
    expect(first + Number(missing) + last).toBe(all);
  });

  it('cuts one endless line between characters', () => {
    const output = new KeptOutput();
    output.add(`${'語'.repeat(500_000)}\r\n`);
    const { start, end } = output.parts();
    expect([start, end].map((part) => /^語{20000,}\s*$/.test(part))).toEqual([true, true]);
  });

  it('is shared with its output so far while it runs', async () => {
    const [recorder, stream] = [new CommandRecorder(), new PassThrough({ encoding: 'utf8' })];
    const workspace = workspaceOn([tempFolder()]);
    recorder.start('serve', stream);
    stream.write(`${START}Listening\r\n`);
    await eventually(
      async () => (await shareCommand(workspace, await recorder.last(copyNothing))).text,
    ).toBe('Still running:\n```console\n$ serve\nListening\n```');
    stream.end();
  });

  it('is copied from the terminal if the editor missed its start, or else says so', async () => {
    async function sharedWith(chunks, shown) {
      const recorder = new CommandRecorder();
      recorder.start('ls', streamOf(chunks));
      recorder.end('ls', 0);
      const { text } = await shareCommand(workspaceOn([]), await recorder.last(async () => shown));
      return text.split('\n').slice(3, -1);
    }
    expect(await sharedWith([START, 'a'], 'other')).toEqual(['a']);
    expect(await sharedWith(['b'], 'a\nb')).toEqual(['a', 'b']);
    expect(await sharedWith(['b'], '')).toEqual(['[… the editor missed some output …]', 'b']);
  });

  it('is not replaced by Enter at an empty prompt, and may be named only at its end', async () => {
    const recorder = new CommandRecorder();
    expect(await recorder.last(copyNothing)).toBeUndefined();
    for (const commandLine of ['make', '']) {
      recorder.start('', streamOf());
      recorder.end(commandLine, commandLine ? 2 : undefined);
    }
    expect(await recorder.last(copyNothing)).toMatchObject({
      commandLine: 'make',
      end: { exitCode: 2 },
    });
  });
});
