import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findSnippet } from '../../../src/code/finding/find-snippet';
import { Comparison } from '../../../src/code/finding/follow';
import { locate } from '../../../src/code/finding/locate';
import { shareSelection } from '../../../src/code/share';
import { codeIn } from '../../../src/model/code/snippet';
import { choicesAmong } from '../../../src/view/code/places';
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
const padding = '// note\n'.repeat(30);

const F = 'function f() {\n  first();\n  save();\n}\n';
const G = 'function g() {\n  save();\n  second();\n}\n';
/** What may have become of the `save();` on line 3, and its line then. */
const TWINS = [
  ['indented', F.replace('  save', '    save') + G, 3],
  ['pushed down', `// a\n// b\n// c\n${F}${G}`, 6],
  ['where its twin has taken its line', `// a\n${G}${F}`, 8],
  [
    'moved down in its function',
    F.replace('  save();\n', '  a();\n  b();\n  c();\n  save();\n') + G,
    6,
  ],
  ['with a new twin above', `function e() {\n  other();\n  save();\n}\n${F}${G}`, 7],
];

describe('by its text', () => {
  it.each([
    ['moved', padding + RETRY, 34, 40, 'same'],
    ['with CRLF', RETRY.replaceAll('\n', '\r\n'), 4, 10, 'same'],
    ['indented otherwise', padding + RETRY.replace(/^ +/gm, '\t'), 34, 40, 'changed'],
    [
      'edited inside',
      padding + RETRY.replace('await sleep(100', 'log(error);\nawait sleep(5'),
      34,
      40,
      'changed',
    ],
    ['gone', padding, 4, 10, 'gone'],
    ['gone, with the file shorter', '', 0, 1, 'gone'],
  ])('%s', (_, text, start, end, state) =>
    expect(locate(CODE, text, 4)).toEqual([{ start, end, state }]),
  );

  it('gives every place that fits, the nearest first', () => {
    expect(locate(CODE, RETRY + padding + RETRY, 40).map(({ start }) => start)).toEqual([46, 4]);
    const edited = RETRY.replace('100', '250') + padding + RETRY;
    expect(locate(CODE, edited, 4)).toMatchObject([{ start: 46 }, { start: 4, state: 'changed' }]);
  });

  it.each(TWINS)('asks about a line with a twin: %s', (_, text, line) => {
    const starts = locate('  save();', text, 2).map(({ start }) => start + 1);
    expect(starts).toContain(line);
    expect(starts.length).toBeGreaterThan(1);
  });

  it("asks about a short line that has moved, since it may be another function's", () => {
    const text = F.replace('save();', 'throw oops;') + G;
    expect(locate('  save();', text, 2)).toMatchObject([{ start: 5 }, { start: 2, state: 'gone' }]);
  });

  it('takes a third of the lines for the code, and no fewer', () => {
    const lines = Array.from({ length: 9 }, (_, n) => `step${n}();`);
    const withFirst = (count) => locate(lines.join('\n'), lines.slice(0, count).join('\n'), 0)[0];
    expect([withFirst(3).state, withFirst(2).state]).toEqual(['changed', 'gone']);
  });

  it('follows a single line that was edited', () => {
    const text = padding + RETRY.replace('=== times', '>= times');
    expect(locate(LINES[7], text, 7)).toEqual([{ start: 37, end: 38, state: 'changed' }]);
  });

  it('prefers the folder that has the code, and takes no other repository for it', async () => {
    const [other, fork] = [
      { [PATH]: 'unrelated' },
      { [PATH.normalize('NFD')]: `\ufeff\r\n${RETRY}` },
    ].map((files) => writeFiles(tempFolder(), files));
    const snippet = {
      text: CODE,
      source: { path: PATH, firstLine: 5, lastLine: 10, repository: 'shop' },
    };
    const find = (...folders) => findSnippet(workspaceOn(folders), snippet);
    expect(await find(other, fork)).toMatchObject([
      {
        file: placeOf(join(fork, PATH.normalize('NFD'))),
        start: 5,
        state: 'same',
        isFollowed: false,
      },
    ]);
    expect(await find(other)).toEqual([]);
    expect(await find(fork, writeFiles(tempFolder(), { [PATH]: RETRY }))).toHaveLength(2);
    const namesake = writeFiles(join(tempFolder(), 'shop'), { [PATH]: 'unrelated' });
    expect(await find(namesake)).toMatchObject([{ state: 'gone' }]);
    makeRepository(other, {}, 'git@example.org:ben/shop.git');
    expect(await find(other)).toMatchObject([{ state: 'gone' }]);
    writeFiles(other, { 'lib/moved.ts': RETRY });
    expect(await find(other)).toMatchObject([
      { file: placeOf(join(other, 'lib/moved.ts')), start: 4 },
    ]);
  });
});

describe('from one version to the next', () => {
  const follow = (before, after, start, end = start + 1) =>
    new Comparison(before, after).follow({ start, end });

  it.each(TWINS)('a line with a twin keeps its own place: %s', (_, text, line) =>
    expect(follow(F + G, text, 2)).toMatchObject([{ start: line - 1, end: line }]),
  );

  it('a line that was rewritten or deleted is not taken for its twin', () => {
    expect(follow(F + G, F.replace('save();', 'throw oops;') + G, 2)).toEqual([
      { start: 2, end: 3, state: 'changed' },
    ]);
    expect(follow(F + G, F.replace('  save();\n', '') + G, 2)).toEqual([
      { start: 2, end: 2, state: 'gone' },
    ]);
    expect(follow(F + G, G, 2)).toMatchObject([{ state: 'gone' }]);
  });

  it('a line that was edited is not taken for a new copy of it', () => {
    const poll = `function poll() {\n${LINES[7]}\n}\n`;
    const edited = (line) => follow(RETRY, poll + RETRY.replace(LINES[7], line), 7);
    expect(edited(`${LINES[7]} // why`)).toEqual([{ start: 10, end: 11, state: 'changed' }]);
    expect(edited('other();')).toMatchObject([{ start: 10 }, { start: 1, state: 'same' }]);
  });

  it('a short line among other neighbours is asked about, though a diff takes it for the same', () => {
    const entry = (name) => `[package]\nname = ${name}\nversion = ${name}\nsource = here\n`;
    expect(follow(entry('a'), entry('c').replace('[package]', '[other]'), 3)).toMatchObject([
      { start: 3 },
      {},
    ]);
  });

  it('a function that was copied whole is asked about', () => {
    const places = follow(F, F + F, 2).map((place) => ({ ...place, file: 'f.js', text: F + F }));
    expect(choicesAmong(places, String)).toMatchObject([
      { label: 'f.js:3', description: 'The same code', detail: 'function f() {' },
      { label: 'f.js:7' },
    ]);
  });

  it('however functions are shuffled, dropped and added, a line is never put in another old one', () => {
    const written = (n) => `function f${n}() {\n  load();\n  work${n}();\n  save();\n}\n`;
    const numbers = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 1 });
    fc.assert(
      fc.property(
        numbers,
        numbers,
        fc.nat(),
        fc.constantFrom(1, 3),
        (before, after, pick, line) => {
          const at = pick % before.length;
          const places = follow(
            before.map(written).join(''),
            after.map(written).join(''),
            5 * at + line,
          );
          const now = after.indexOf(before[at]);
          if (now >= 0) expect(places[0]).toMatchObject({ start: 5 * now + line, state: 'same' });
          // A new function may as well be the old one, renamed.
          else if (places.length === 1 && places[0].state === 'same')
            expect(before).not.toContain(after[Math.floor(places[0].start / 5)]);
        },
      ),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe.each([
  ['with Git', {}],
  ['in a remote window', { isRemote: true }],
])("from the sender's commit, %s", (_, options) => {
  const FILE = `${RETRY}\n${F}${G}`;
  const commit = (root) => (git(root, 'add', '-A'), git(root, 'commit', '-qm', 'Change'));

  /** Shares `save();` in `f`, from a file that may have unsaved changes. */
  async function shared(text = FILE, firstLine = 16) {
    const root = makeRepository(tempFolder(), { 'src/a.js': FILE, 'src/twin.js': FILE });
    const workspace = workspaceOn([writeFiles(root, { 'src/a.js': text })], options);
    const selected = { file: placeOf(join(root, 'src/a.js')), firstLine, language: 'js' };
    const body = await shareSelection(workspace, {
      ...selected,
      text: text.split('\n')[firstLine - 1],
    });
    git(root, 'checkout', '-q', '.');
    const find = async (snippet = codeIn({ body })[0]) =>
      (await findSnippet(workspace, snippet)).map(
        ({ file, start, state }) => `${file.slice(placeOf(root).length + 1)}:${start + 1} ${state}`,
      );
    return { root, body, find };
  }

  it('across a rename, committed or not, and edits that are not', async () => {
    const { root, find } = await shared();
    renameSync(join(root, 'src/a.js'), join(root, 'src/b.js'));
    expect(await find()).toEqual(['src/b.js:16 same']);
    commit(root);
    writeFiles(root, { 'src/b.js': `// a\n${RETRY}\n${G}${F}` });
    expect(await find()).toEqual(['src/b.js:21 same']);
  });

  it('among files with the same content, by their paths, and else by asking', async () => {
    const { root, find } = await shared();
    rmSync(join(root, 'src'), { recursive: true });
    commit(writeFiles(root, { 'lib/1/twin.js': FILE, 'lib/2/a.js': FILE }));
    expect(await find()).toEqual(['lib/2/a.js:16 same']);
    commit(writeFiles(root, { 'lib/3/a.js': FILE }));
    expect((await find()).sort()).toEqual(['lib/2/a.js:16 same', 'lib/3/a.js:16 same']);
  });

  it('from a newer commit to an older', async () => {
    const { root, find } = await shared();
    git(root, 'mv', 'src/a.js', 'src/new.js');
    commit(writeFiles(root, { 'src/new.js': `// a\n${FILE}` }));
    const source = {
      path: 'src/new.js',
      firstLine: 17,
      lastLine: 17,
      commit: git(root, 'rev-parse', 'HEAD').trim(),
    };
    git(root, 'checkout', '-q', 'HEAD~');
    expect(await find({ text: '  save();', source })).toEqual(['src/a.js:16 same']);
  });

  it("when the sender's own edits have put the line where its twin was", async () => {
    const { body, find } = await shared(`// a\n// b\n// c\n${FILE}`, 19);
    expect(body).toMatch(/^`src\/a.js:19` in \S+ at \w+ \(line 16 there\)\n/);
    expect(await find()).toEqual(['src/a.js:16 same']);
  });

  it("not when the sender's line is new, and the commit has a twin in its place", async () => {
    const { body, find } = await shared(
      FILE.replace('function f', 'function e() {\n  other();\n  save();\n}\n$&'),
      16,
    );
    expect(body).toMatch(/ \(not committed\)\n/);
    expect(await find()).toEqual(['src/a.js:16 same', 'src/a.js:19 same']);
  });

  it('to another file, but not to one that always had the same', async () => {
    const { root, find } = await shared(FILE, 8);
    writeFiles(root, { 'src/a.js': F + G });
    expect(await find()).toEqual(['src/a.js:1 gone']);
    writeFiles(root, { 'src/split.js': `// a\n${RETRY}` });
    expect(await find()).toEqual(['src/split.js:9 same']);
    rmSync(join(root, 'src/split.js'));
    rmSync(join(root, 'src/a.js'));
    expect(await find()).toEqual([]);
  });
});

it('Git follows a file that was renamed and then rewritten', async () => {
  const root = makeRepository(tempFolder(), { 'a.js': RETRY + F });
  const source = {
    path: 'a.js',
    firstLine: 15,
    lastLine: 15,
    commit: git(root, 'rev-parse', 'HEAD').trim(),
  };
  git(root, 'mv', 'a.js', 'b.ts');
  git(root, 'commit', '-qm', 'Rename');
  git(writeFiles(root, { 'b.ts': padding + F }), 'commit', '-qam', 'Rewrite');
  expect(await findSnippet(workspaceOn([root]), { text: '  save();', source })).toMatchObject([
    { file: placeOf(join(root, 'b.ts')), start: 32, state: 'same', isFollowed: true },
  ]);
});
