import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyHunks, fitPatch } from '../../../src/code/fit-patch';
import { readPatch } from '../../../src/code/read-patch';
import { shareSuggestion } from '../../../src/code/share';
import { editsBetween, writePatch } from '../../../src/code/write-patch';
import { codeIn, looksLikePatch } from '../../../src/model/code/snippet';
import { tempFolder } from '../../support/folders';
import { git, makeRepository, RETRY, workspaceOn, writeFiles } from '../../support/workspace';

const numbered = (count) => Array.from({ length: count }, (_, n) => `line ${n + 1}\n`).join('');
const FILE = numbered(40);
const CHANGED = FILE.replace('line 3\n', 'three\n').replace('line 30\n', 'line 30\nmore\n');
const PATCH = writePatch({ from: 'a.txt', to: 'a.txt', before: FILE, after: CHANGED });

async function outcome(patch, files) {
  const [{ changes }] = await fitPatch(
    workspaceOn([writeFiles(tempFolder(), files)]),
    readPatch(patch),
  );
  return Object.fromEntries(changes.map(({ path, to, after }) => [path, to && after]));
}

it('any change survives being written, read and applied, and so do its edits', () => {
  const line = fc.constantFrom('a', 'b', '', '}', '-- a', '++ b', '@@ x', '\\ x');
  const text = fc.array(line, { maxLength: 30, size: 'max' }).map((lines) => lines.join('\n'));
  fc.assert(
    fc.property(text, text, (before, after) => {
      fc.pre(before !== after);
      const [{ hunks }] = readPatch(writePatch({ from: 'f', to: 'f', before, after }));
      expect(applyHunks(before, hunks, 'f')).toBe(after);
      const lines = before.split(/(?<=\n)/);
      for (const { start, end, text } of editsBetween(before, after).reverse())
        lines.splice(start, end - start, text);
      expect(lines.join('')).toBe(after);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

it('no text makes the reader fail in any way but with a reason', () => {
  const line = fc.oneof(
    fc.constantFrom(...PATCH.split('\n'), '@@', '--- "', '+++ /dev/null'),
    fc.string(),
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 12 }), (lines) => {
      try {
        for (const { hunks } of readPatch(['--- a', '+++ a', ...lines].join('\n')))
          applyHunks(FILE, hunks, 'a');
      } catch (error) {
        expect(error.code).toBe('bad-input');
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

it.each([
  ['diff'],
  ['diff', '--no-prefix'],
  ['diff', '-U0'],
  ['-c', 'diff.mnemonicPrefix', 'diff'],
  ['format-patch', '--stdout'],
])('what git %s %s writes is applied', async (...command) => {
  const before = {
    'sp ace/é.txt': `\ufeff${FILE.replaceAll('\n', '\r\n')}`,
    gone: 'x\n',
    moved: 'as it is\n',
  };
  const root = makeRepository(tempFolder(), before);
  for (const name of ['gone', 'moved']) rmSync(join(root, name));
  writeFiles(root, { 'pkg/__init__.py': '', 'far away': before.moved });
  writeFiles(root, {
    'sp ace/é.txt': `\ufeff${CHANGED.replaceAll('\n', '\r\n')}`,
    'new/file': 'y',
  });
  git(root, 'add', '-A');
  git(root, 'commit', '-qm', 'Change');
  const patch = git(root, ...command, 'HEAD~');
  expect(looksLikePatch(patch)).toBe(true);
  expect(await outcome(patch, before)).toEqual({
    gone: undefined,
    'pkg/__init__.py': '',
    'far away': before.moved,
    'new/file': 'y',
    'sp ace/é.txt': CHANGED,
  });
});

it.each([[['-ruN', 'old', 'new']], [['-u', 'a.txt.orig', 'a.txt']]])(
  'what diff %j writes is applied',
  async (args) => {
    const cwd = writeFiles(tempFolder(), { 'old/a.txt': FILE, 'new/a.txt': CHANGED });
    if (args[0] === '-u') writeFiles(cwd, { 'a.txt.orig': FILE, 'a.txt': CHANGED });
    expect(
      await outcome(spawnSync('diff', args, { cwd }).stdout.toString(), { 'a.txt': FILE }),
    ).toEqual({ 'a.txt': CHANGED });
  },
);

it('a patch fits lines that have moved, and a chat may have trimmed it', async () => {
  const before = 'a\n\nb\n\n';
  const trimmed = writePatch({ from: 'f', to: 'f', before, after: 'a\n\nc\n\n' })
    .replace(/ +$/gm, '')
    .trimEnd();
  expect(await outcome(trimmed, { f: `x\n${before}` })).toEqual({ f: 'x\na\n\nc\n\n' });
  expect(await outcome(PATCH, { 'a.txt': `new\n${FILE}` })).toEqual({ 'a.txt': `new\n${CHANGED}` });
});

it.each([
  [
    PATCH,
    FILE.replace('line 29', 'other'),
    'Hunk 2 does not fit a.txt (@@ -28,6 +28,7 @@). Nothing was changed.',
  ],
  [PATCH, CHANGED, 'Hunk 1 seems to be applied already to a.txt'],
  [
    writePatch({ from: 'a.txt', to: 'a.txt', before: FILE, after: `${FILE}end\n` }),
    `${FILE}end\n`,
    'applied already',
  ],
  [
    PATCH.replace('+three\n', ''),
    FILE,
    'Hunk 1 of a.txt does not have the lines that its heading counts',
  ],
  [PATCH.split('\n').slice(0, -4).join('\n'), FILE, 'Hunk 2 of a.txt does not have the lines'],
  [
    PATCH.split('\n').slice(0, -3).join('\n').replace('-28,6 +28,7', '-28,3 +28,3'),
    FILE,
    'Hunk 2 of a.txt does not have',
  ],
  ['--- a.txt\n+++ a.txt\n@@ -1,3 +1,3 @@\n-line 1\n+one\n line 2', FILE, 'Hunk 1 does not fit'],
  [
    '--- a.txt\n+++ a.txt\n@@ -1 +1 @@\n-line 1\n+one\n line 2\n-line 3',
    FILE,
    'does not have the lines',
  ],
  ['--- a.txt\n+++ a.txt\n@@ -2 +2 @@\n-x\n+y', 'x\n\nx\n', 'fits several places'],
  ['--- a.txt\n+++ a.txt\n@@ -1 +1 @@\n-x\n+y', 'y\n\nx\n', 'applied already'],
  [PATCH.replaceAll('/a.txt', '/docs/a.txt'), FILE, 'docs/a.txt is not in this workspace'],
  [`${PATCH}\n${PATCH}`, FILE, 'changes a.txt twice'],
  [PATCH.replaceAll('a.txt', 'b.txt'), FILE, 'b.txt is not in this workspace'],
  [
    writePatch({ to: 'a.txt', before: '', after: 'x\n' }),
    FILE,
    'creates a.txt, which is there already',
  ],
  [writePatch({ from: 'a.txt', before: 'line 1\n', after: '' }), FILE, 'has more in it here'],
  [
    'diff --git a/l b/l\nnew file mode 120000\n--- /dev/null\n+++ b/l\n@@ -0,0 +1 @@\n+/etc',
    FILE,
    'a link',
  ],
  [`${PATCH}\ndiff --git a/p b/p\nBinary files a/p and b/p differ`, FILE, 'a binary file'],
  ['diff --git a/s b/s\nindex 1a2b3c4..5d6e7f8 160000', FILE, 'a submodule'],
  ['diff --git a/a.txt b/b.txt\ncopy from a.txt\ncopy to b.txt', FILE, 'a copy'],
  ['diff --cc a.txt', FILE, 'a merge'],
])('a patch that cannot be applied says why (%#)', async (patch, file, reason) => {
  await expect(outcome(patch, { 'a.txt': file })).rejects.toThrow(reason);
});

it('a hunk that has not moved fits though its lines are elsewhere too, and a mode is ignored', async () => {
  const patch =
    'diff --git a/f b/f\nold mode 100644\nnew mode 100755\n--- a/f\n+++ b/f\n@@ -3 +3 @@\n-x\n+y';
  expect(await outcome(patch, { f: 'x\n\nx\n' })).toEqual({ f: 'x\n\ny\n' });
});

it("a suggestion is a patch with the file's own line numbers", async () => {
  const text = RETRY.split('\n').slice(7, 9).join('\n');
  const snippet = { text, source: { path: 'r.ts', firstLine: 8, lastLine: 9 } };
  const [{ text: patch }] = codeIn({ body: shareSuggestion(snippet, text.replace('100', '250')) });
  expect(patch).toContain('@@ -8,2 +8,2 @@');
  expect(await outcome(patch, { 'r.ts': RETRY })).toEqual({ 'r.ts': RETRY.replace('100', '250') });
  expect(() => shareSuggestion(snippet, text)).toThrow('Change the code');
});

it('in several folders, a patch goes to those that it fits', async () => {
  const folders = ['other', FILE, FILE].map((text) => writeFiles(tempFolder(), { 'a.txt': text }));
  const fits = await fitPatch(workspaceOn(folders), readPatch(PATCH));
  expect(fits.map(({ root }) => root)).toEqual(
    folders.slice(1).map((folder) => `file://${folder}`),
  );
});

it('a new file goes where its path says, or nowhere', async () => {
  const cwd = writeFiles(tempFolder(), {
    'old/a': '',
    'new/a': '',
    'new/add.c': 'x\n',
    '.git/HEAD': '',
  });
  const patch = spawnSync('diff', ['-ruN', 'old', 'new'], { cwd }).stdout.toString();
  expect(await outcome(patch, {})).toEqual({ 'add.c': 'x\n' });
  await expect(fitPatch(workspaceOn([join(cwd, 'old')]), readPatch(patch))).rejects.toThrow(
    'outside the workspace',
  );
  expect(await outcome('--- m.c\n+++ m.c.new\n@@ -1 +1 @@\n-x\n+y', { 'm.c': 'x' })).toEqual({
    'm.c': 'y',
  });
});
