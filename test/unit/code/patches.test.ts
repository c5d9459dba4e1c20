import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyHunks } from '../../../src/code/patches/apply-hunks';
import { fitPatch } from '../../../src/code/patches/fit-patch';
import { readPatch } from '../../../src/code/patches/read-patch';
import { shareSuggestion } from '../../../src/code/share';
import { editsBetween, writePatch } from '../../../src/code/patches/write-patch';
import { codeIn, hasBarePatch, looksLikePatch } from '../../../src/model/code/snippet';
import { tempFolder } from '../../support/folders';
import { git, makeRepository, RETRY, workspaceOn, writeFiles } from '../../support/workspace';

const numbered = (count) => Array.from({ length: count }, (_, n) => `line ${n + 1}\n`).join('');
const FILE = numbered(40);
const CHANGED = FILE.replace('line 3\n', 'three\n').replace('line 30\n', 'line 30\nmore\n');
const PATCH = writePatch({ from: 'a.txt', to: 'a.txt', before: FILE, after: CHANGED });

async function outcome(patch, files, base?) {
  const [{ changes }] = await fitPatch(
    workspaceOn([writeFiles(tempFolder(), files)]),
    readPatch(patch),
    base,
  );
  return Object.fromEntries(changes.map(({ path, to, after }) => [path, to && after]));
}

it('any change survives being written, read and applied, and so do its edits', () => {
  const line = fc.constantFrom('a', 'b', '', '}', '-- a', '++ b', '@@ x', '\\ x');
  const text = fc.array(line, { maxLength: 30, size: 'max' }).map((lines) => lines.join('\n'));
  fc.assert(
    fc.property(text, text, (before, after) => {
      fc.pre(before !== after);
      const [{ steps }] = readPatch(writePatch({ from: 'f', to: 'f', before, after })).files;
      expect(applyHunks(before, steps[0])).toBe(after);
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
        for (const { steps } of readPatch(['--- a', '+++ a', ...lines].join('\n')).files)
          applyHunks(FILE, steps[0]);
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
  [`${PATCH}\n${PATCH}`, FILE, 'Hunk 1 seems to be applied already'],
  [`${PATCH}\n${PATCH.replaceAll('a.txt', 'A.txt')}`, FILE, 'changes a.txt twice'],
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
  ['--- a.txt\n+++ a.txt\n@@ -1 +1 @@\n-x \n+y', 'x\n', 'does not fit'],
  [
    'diff --git a/a.txt "b/\\bb"\nrename from a.txt\nrename to "\\bb"',
    FILE,
    'not a plain file name',
  ],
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
  const [{ text: patch, base }] = codeIn({
    body: shareSuggestion(snippet, text.replace('100', '250')),
  });
  expect(patch).toContain('@@ -8,2 +8,2 @@');
  expect(await outcome(patch, { 'r.ts': RETRY }, base)).toEqual({
    'r.ts': RETRY.replace('100', '250'),
  });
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

describe('without what it was made against', () => {
  const F = 'import os\n\ndef f():\n    a = 1\n    b = 2\n    c = 3\n';
  const G = '\ndef g():\n    pass\n';
  const patchTo = (after, before = F) => writePatch({ from: 'm.py', to: 'm.py', before, after });

  it.each([
    ['what is added at the end, to a file that has grown', patchTo(F + G), `${F}    d = 4\n`],
    ['likewise with a changed last line', patchTo(F.replace('3', '4') + G), `${F}    d = 4\n`],
    ['likewise at the start', patchTo(`import re\n${F}`), `"""Doc."""\n${F}`],

    ['an end that is there already', patchTo(F + G), F + G],
    ['a start that is there already', patchTo(`import re\n${F}`), `import re\n${F}`],
    ['a repeated end', patchTo(`${F}    c = 3\n`), `${F}    c = 3\n`],
  ])('a patch is refused where git apply refuses it or worse: %s', async (_, patch, file) => {
    await expect(outcome(patch, { 'm.py': F })).resolves.toHaveProperty(['m.py']);
    await expect(outcome(patch, { 'm.py': file })).rejects.toThrow(/^Hunk 1 .*Nothing was changed/);
  });

  it('a hunk without any old line has no place', () =>
    expect(outcome('--- m.py\n+++ m.py\n@@ -6,0 +7 @@\n+    d()', { 'm.py': F })).rejects.toThrow(
      'too short',
    ));

  it('what is added at the end goes there when the file has grown above', async () => {
    expect(await outcome(patchTo(F + G), { 'm.py': `# c\n${F}` })).toEqual({
      'm.py': `# c\n${F}${G}`,
    });
  });

  function suggested(file, firstLine, lastLine, edit) {
    const text = file
      .split('\n')
      .slice(firstLine - 1, lastLine)
      .join('\n');
    const [code] = codeIn({
      body: shareSuggestion({ text, source: { path: 'm', firstLine, lastLine } }, edit(text)),
    });
    return (mine) => outcome(code.text, { m: mine }, code.base);
  }

  it("a suggestion never lands on its lines' twin", async () => {
    const body = '  check(a);\n  log(a);\n  save(a);\n  return null;\n';
    const file = `function f() {\n${body}}\n${'\n'.repeat(50)}function g() {\n${body}}\n`;
    const mine = file.replace('return null', 'throw oops');
    const toZero = (text) => text.replace('null', '0');
    await expect(suggested(file, 5, 5, toZero)(mine)).rejects.toThrow('too short to be placed');
    await expect(suggested(file, 5, 5, toZero)(file)).rejects.toThrow('fits several places');
    const swapped = file.replace(/ [fg]\(/g, (name) => (name === ' f(' ? ' g(' : ' f('));
    await expect(suggested(file, 1, 5, toZero)(swapped)).rejects.toThrow('fits several places');
    expect(await suggested(file, 1, 5, toZero)(file)).toEqual({ m: toZero(file) });
  });

  it('a suggestion that adds a function does not cut one that has grown', async () => {
    const apply = suggested(F, 3, 6, (text) => `${text}\n${G.trimEnd()}`);
    await expect(apply(`${F}    d = 4\n`)).rejects.toThrow('does not fit');
    expect(await apply(`# c\n${F}\nf()\n`)).toEqual({ m: `# c\n${F}${G}\nf()\n` });
  });
});

describe('a patch as it comes through a chat', () => {
  const SMALL = '--- a/n\n+++ b/n\n@@ -1 +1 @@\n-1\n+2';
  const SECOND =
    'diff --git a/b b/b\nindex 1a2b3c4..5d6e7f8 100644\n--- a/b\n+++ b/b\n@@ -1 +1 @@\n-x\n+y';

  it.each([
    `\`\`\`diff\n${SMALL}\`\`\``,
    `Try \`\`\`\n${SMALL}\`\`\` and tell me`,
    `\`\`\`\r\n${SMALL.replaceAll('\n', '\r\n')}\r\n\`\`\``,
  ])('ends at its fence: %j', async (body) => {
    expect(await outcome(codeIn({ body })[0].text, { n: '1\n' })).toEqual({ n: '2\n' });
    expect(hasBarePatch({ body })).toBe(false);
  });

  it('is warned of if its fence does not end, or it stops at a new file', () => {
    const [{ text, end }] = codeIn({ body: `\`\`\`\n${SMALL}` });
    const cuts = [
      readPatch(text, end === undefined),
      readPatch(`${SMALL}\ndiff --git a/e b/e\nnew file mode 100644`),
    ];
    expect(cuts.map(({ warnings }) => warnings)).toEqual(
      Array(2).fill(['The patch may have been cut at its end.']),
    );
    expect(readPatch(writePatch({ to: 'e', before: '', after: '' })).warnings).toEqual([]);
  });

  it('keeps two spaces in a name, but not those before a date', async () => {
    expect(await outcome(writePatch({ to: 'my  notes', before: '', after: 'x' }), {})).toEqual({
      'my  notes': 'x',
    });
    const dated = SMALL.replace(/\/n/g, '$&     2027-01-02 10:00:00');
    expect(await outcome(dated, { n: '1\n' })).toEqual({ n: '2\n' });
  });

  it.each(['ab ba', 'ab bc'])('is refused if one commit renames %s', (renames) => {
    const parts = renames
      .split(' ')
      .map(([from, to]) => writePatch({ from, to, before: '', after: '' }));
    return expect(
      outcome([SMALL, ...parts].join('\n'), { n: '1\n', a: 'a', b: 'b' }),
    ).rejects.toThrow('there already');
  });

  it('needs the submodule that it changes', async () => {
    const patch = `${SMALL}\ndiff --git a/s b/s\nindex 1a2b3c4..5d6e7f8 160000`;
    expect(await outcome(patch, { n: '1\n', 's/a': '' })).toEqual({ n: '2\n' });
    await expect(outcome(patch, { n: '1\n' })).rejects.toThrow('s is not in this workspace');
  });

  it('needs no fence', async () => {
    const body = `Try this:\n${SMALL}\n\nThanks!`;
    expect([hasBarePatch({ body }), hasBarePatch({ body: '--- a\nb' })]).toEqual([true, false]);
    expect(await outcome(body, { n: '1\n' })).toEqual({ n: '2\n' });
  });

  it('is refused wherever it is cut in a second file, but for within its last line', async () => {
    for (const heading of [SECOND, SECOND.split('\n').slice(2).join('\n')]) {
      const lines = heading.split('\n');
      for (let kept = 1; kept < lines.length; kept++) {
        const cut = [SMALL, ...lines.slice(0, kept)].join('\n');
        await expect(outcome(cut, { n: '1\n', b: 'x\n' }), cut).rejects.toThrow(
          /may have been cut/,
        );
      }
    }
  });

  it.each([
    ['Only in new: b', 'lacks a part: Only in new: b'],
    ['Files old/p and new/p differ', 'lacks a part'],
    [
      'diff --git a/s b/s\nindex 1a2b3c4..5d6e7f8 160000\n--- a/s\n+++ b/s\n@@ -1 +1 @@\n-Subproject commit 1\n+Subproject commit 2',
      's is a submodule',
    ],
    ['diff --git a/run b/run\nold mode 100644\nnew mode 100755', 'The mode of run'],
    [
      '--- a/b\n+++ b/b\n@@ -1,2 +1,2 @@\n-x\r\n-y\r\n+x\n+z',
      'The line ends and byte-order mark of b',
    ],
  ])('warns of what is left undone: %j', (more, warning) => {
    expect(readPatch(SMALL).warnings).toEqual([]);
    expect(readPatch(`${SMALL}\n${more}`).warnings).toEqual([expect.stringContaining(warning)]);
  });

  it("keeps a new file's line ends and byte-order mark", async () => {
    const body = '```\n--- /dev/null\n+++ b/w.bat\n@@ -0,0 +1,3 @@\n+\ufeffa\r\n+\r\n+b\r\n```';
    expect(await outcome(codeIn({ body })[0].text, {})).toEqual({
      'w.bat': '\ufeffa\r\n\r\nb\r\n',
    });
  });

  it.each(['-x\r\n+x', '-x\n+x\r\n', '-\ufeffx\n+x', '-x\n+\ufeffx'])(
    'is refused if it only does %j',
    (lines) =>
      expect(outcome(`--- a/b\n+++ b/b\n@@ -1 +1 @@\n${lines}`, { b: 'x\n' })).rejects.toThrow(
        'line ends and byte-order mark of b are left as they are. Nothing was changed.',
      ),
  );

  it.each([
    'Thu Jan  1 00:00:00 1970',
    'Wed Dec 31 16:00:00 1969',
    '1970-01-01 01:00:00.000000000 +0100',
  ])('takes the date %s for a missing file, unless that has lines', async (date) => {
    const named = (old, fresh) => `--- old/b\t${old}\n+++ new/b\t${fresh}\n`;
    const now = 'Mon Jan  4 10:00:00 2027';
    expect(await outcome(`${named(date, now)}@@ -0,0 +1 @@\n+x`, {})).toEqual({ b: 'x\n' });
    expect(await outcome(`${named(now, date)}@@ -1 +0,0 @@\n-x`, { b: 'x\n' })).toEqual({
      b: undefined,
    });
    expect(await outcome(`${named(date, date)}@@ -1 +1 @@\n-x\n+y`, { b: 'x\n' })).toEqual({
      b: 'y\n',
    });
  });

  it.each([
    ['format-patch', '--stdout'],
    ['log', '-p', '--reverse'],
  ])('may be a series from git %s, whatever its messages say', async (...command) => {
    const before = { 'a.txt': FILE, old: 'old\n' };
    const root = makeRepository(tempFolder(), before);
    const words =
      'Change\n\ncopy from there\nBinary files a and b differ\n@@ -1 +1 @@\n--- a\n+++ b\n';
    const commit = (files) => (
      git(writeFiles(root, files), 'add', '-A'),
      git(root, 'commit', '-qm', words)
    );
    commit({ 'a.txt': CHANGED, brief: 'x\n', fresh: '1\n' });
    git(root, 'mv', 'a.txt', 'b.txt');
    git(root, 'rm', '-q', 'brief', 'old');
    commit({ fresh: '2\n' });
    commit({ 'b.txt': `${CHANGED}end\n`, 'a.txt': 'again\n', old: 'back\n' });
    expect(await outcome(git(root, ...command, 'HEAD~3..'), before)).toEqual({
      'b.txt': `${CHANGED}end\n`,
      'a.txt': 'again\n',
      fresh: '2\n',
      old: 'back\n',
    });
  });
});
