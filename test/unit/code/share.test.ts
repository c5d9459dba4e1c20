import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cleanOutput, withoutLocalPaths } from '../../../src/code/clean';
import { shareChanges, shareOutput, shareProblem, shareSelection } from '../../../src/code/share';
import { codeIn, fenced } from '../../../src/model/code/snippet';
import { tempFolder } from '../../support/folders';
import {
  git,
  makeRepository,
  placeOf,
  RETRY,
  workspaceOn,
  writeFiles,
} from '../../support/workspace';

const LINES = RETRY.split('\n');
const CODE = LINES.slice(4, 10).join('\n');
const PATH = 'src/wi eder/récupère.ts';
const selection = (root, firstLine = 5, text = CODE) => ({
  file: placeOf(join(root, PATH)),
  text,
  firstLine,
  language: 'typescript',
});

describe('a shared selection', () => {
  it("has its path, lines, commit and link, and nothing of this computer's", async () => {
    const root = makeRepository(
      tempFolder(),
      { [PATH]: RETRY },
      'https://ana:s3cret@github.com/acme/shop.git',
    );
    const commit = git(root, 'rev-parse', 'HEAD').trim();
    // Two lines were added above it since the commit, and the workspace is a folder further down.
    const workspace = { ...workspaceOn([root]), folders: () => [placeOf(join(root, 'src'))] };
    const body = await shareSelection(workspace, selection(root, 7, CODE.replaceAll('\n', '\r\n')));
    expect(body.split('\n')).toEqual([
      `\`${PATH}:7-12\` in shop at ${commit.slice(0, 10)}`,
      '```typescript',
      ...CODE.split('\n'),
      '```',
      `https://github.com/acme/shop/blob/${commit}/src/wi%20eder/r%C3%A9cup%C3%A8re.ts#L5-L10`,
    ]);
    expect(codeIn({ body })).toMatchObject([
      {
        text: CODE,
        source: { path: PATH, firstLine: 7, lastLine: 12, repository: 'shop' },
        permalink: {},
      },
    ]);
  });

  it('has no link for code that is not committed, no commit without Git, and only a name from outside', async () => {
    const root = makeRepository(
      join(tempFolder(), 'shop'),
      { [PATH]: RETRY },
      'git@github.com:acme/shop',
    );
    const share = (workspace, ...rest) => shareSelection(workspace, selection(root, ...rest));
    expect(await share(workspaceOn([root]), 5, 'fresh()')).toMatch(
      /:5` in shop at \w+\n.*\nfresh\(\)\n```$/,
    );
    expect(await share(workspaceOn([root], { hasGit: false }))).toMatch(/^`src.*:5-10` in shop\n/);
    rmSync(join(root, '.git'), { recursive: true });
    expect(await share(workspaceOn([]))).toMatch(/^`récupère.ts:5-10`\n/);
  });

  it('goes by its caption, whatever its element says', () => {
    const sources = { 0: { path: 'hidden.ts', firstLine: 9, lastLine: 9 } };
    const pathIn = (body) => codeIn({ body, sources })[0].source.path;
    expect([`\`seen.ts:1\`\n${fenced('x')}`, fenced('x')].map(pathIn)).toEqual([
      'seen.ts',
      'hidden.ts',
    ]);
  });

  it('keeps any text whole, fences included', () => {
    const line = fc.oneof(fc.string(), fc.constantFrom('```', '```js', '\u200b```', '> ```', ''));
    fc.assert(
      fc.property(fc.array(line, { minLength: 1 }), (lines) => {
        const text = lines.join('\n');
        expect(codeIn({ body: `see\n${fenced(text)}\nthere` }).map((one) => one.text)).toEqual([
          text,
        ]);
      }),
      { seed: 1 },
    );
  });
});

describe('shared changes', () => {
  it('are a patch that Git applies too', async () => {
    const before = {
      [PATH]: RETRY,
      'old.txt': 'old\n',
      'moved.txt': 'a\nb\n',
      'end.txt': 'no break',
    };
    const root = makeRepository(tempFolder(), before);
    const clone = join(tempFolder(), 'clone');
    git(root, 'clone', '-q', '.', clone);
    for (const name of ['old.txt', 'moved.txt']) rmSync(join(root, name));
    const after = {
      [PATH]: RETRY.replace('100', '250'),
      'new.md': '```\n',
      empty: '',
      'there.txt': 'a\nc\n',
      'end.txt': 'break\n',
    };
    writeFiles(root, after);
    const changes = [...Object.keys(after), 'old.txt'].map((name) => ({
      file: placeOf(join(root, name)),
      from: name === 'there.txt' ? placeOf(join(root, 'moved.txt')) : undefined,
    }));
    const body = await shareChanges(workspaceOn([root]), placeOf(root), changes);
    git(writeFiles(clone, { '.git/p': `${codeIn({ body })[0].text}\n` }), 'apply', '.git/p');
    const tree = (folder) => (git(folder, 'add', '-A'), git(folder, 'write-tree'));
    expect(tree(clone)).toBe(tree(root));
    expect(body).not.toContain(root);
  });

  it("keep a new file's line ends, unless Git would not", async () => {
    const root = makeRepository(tempFolder(), { '.gitattributes': '*.txt text\n' });
    writeFiles(root, { 'a.bat': 'a\r\n', 'b.txt': 'b\r\n' });
    const changes = ['a.bat', 'b.txt'].map((name) => ({ file: placeOf(join(root, name)) }));
    const body = await shareChanges(workspaceOn([root]), placeOf(root), changes);
    expect(codeIn({ body })[0].text).toMatch(/\n\+a\r\n[^]*\n\+b$/);
  });

  it('never follow a link, nor drop a character', async () => {
    const root = makeRepository(tempFolder(), { a: '' });
    symlinkSync(join(writeFiles(tempFolder(), { secret: 'x' }), 'secret'), join(root, 'link'));
    writeFiles(root, { a: '\f\n' });
    const share = (name) =>
      shareChanges(workspaceOn([root]), placeOf(root), [{ file: placeOf(join(root, name)) }]);
    await expect(share('link')).rejects.toThrow('link is a link');
    await expect(share('a')).rejects.toThrow('a has control characters');
  });
});

it('a shared problem has its code, and paths in its message are relative', async () => {
  const root = writeFiles(join(tempFolder(), 'shop'), { [PATH]: RETRY });
  const problem = {
    severity: 'Error',
    origin: 'ts 2307',
    message: `No module '${root}/src/sleep'.`,
  };
  expect(await shareProblem(workspaceOn([root]), problem, selection(root, 1, LINES[0]))).toBe(
    `Error (ts 2307): No module 'src/sleep'.\n\`${PATH}:1\` in shop\n\`\`\`typescript\n${LINES[0]}\n\`\`\``,
  );
});

it("a terminal's text is shared clean, with relative paths", async () => {
  const root = tempFolder();
  expect(await shareOutput(workspaceOn([root]), `\x1b[31mat ${root}/a.ts:1\x1b[0m  \n`)).toBe(
    fenced('at a.ts:1'),
  );
});

it.each([
  ['\n\x1b[31mFAIL\x1b[0m\u00a0a   \r\n10%\r99%\x07\n\n', 'FAIL a\n99%'],
  ['at (/srv/my shop/a.ts:1) file:///srv/my%20shop/b.ts', 'at (a.ts:1) b.ts'],
  ['ana@box:/srv/my shop$ ls /srv/my shopping', 'ana@box:.$ ls /srv/my shopping'],
  ['C:\\Work\\shop\\src\\a.ts and C:\\Users\\Ana S\\x', 'src\\a.ts and ~\\x'],
  ["'C:\\\\Users\\\\Ana S\\\\x' /var/home/josé/.nvm", "'~\\\\x' ~/.nvm"],
  ['gcc -I/var/home/josé/app/include -L/var/home/josé/lib', 'gcc -Iinclude -L~/lib'],
  ['GET /srv/my shop/x /users/42 /home/feed', 'GET /srv/my shop/x /users/42 /home/feed'],
  [
    'https://ana:s3@cret@example.org/a redis://:pw@db ssh://git@box',
    'https://example.org/a redis://db ssh://git@box',
  ],
])('the output %j', (output, clean) => {
  const roots = [
    'vscode-remote://box/srv/my shop',
    'vscode-remote://box/var/home/josé/app',
    'file:///c:/work/shop',
  ];
  expect(withoutLocalPaths(cleanOutput(output), roots, 'C:\\Users\\Ana S')).toBe(clean);
});
