import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitPatch } from '../../../src/code/patches/fit-patch';
import { mergeTexts } from '../../../src/code/patches/merge';
import { readPatch } from '../../../src/code/patches/read-patch';
import { shareChanges, shareSelection, shareSuggestion } from '../../../src/code/share';
import { codeIn, fenced } from '../../../src/model/code/snippet';
import { tempFolder } from '../../support/folders';
import { git, makeRepository, placeOf, workspaceOn, writeFiles } from '../../support/workspace';

const BODY = '  load();\n  check();\n  return null;\n}\n';
const FILE = `function f() {\n${BODY}\nfunction g() {\n${BODY}`;
const THEIRS = FILE.replace('return null', 'return 0');
const CONFLICT = '<<<<<<< yours\n  throw oops;\n=======\n  return 0;\n>>>>>>> patch\n';

/** The ways in which the change to `f` may come. */
const MESSAGES = {
  'Share Changes': (workspace, root, file) => shareChanges(workspace, placeOf(root), [{ file }]),
  'git diff': (_, root) => fenced(git(root, 'diff').trimEnd()),
  async 'Suggest Change'(workspace, root, file) {
    git(root, 'checkout', '-q', '.');
    const selected = { file, text: '  return null;', firstLine: 4, language: 'js' };
    return shareSuggestion(
      codeIn({ body: await shareSelection(workspace, selected) })[0],
      '  return 0;',
    );
  },
};

describe.each([
  ['Share Changes', {}],
  ['git diff', {}],
  ['Suggest Change', {}],
  ['Share Changes', { isRemote: true }],
  ['Suggest Change', { isRemote: true }],
])('a patch from %s %j', (kind, options) => {
  async function received() {
    const root = makeRepository(tempFolder(), { 'm.js': FILE });
    const workspace = workspaceOn([writeFiles(root, { 'm.js': THEIRS })], options);
    const [{ text, base }] = codeIn({
      body: await MESSAGES[kind](workspace, root, placeOf(join(root, 'm.js'))),
    });
    git(root, 'checkout', '-q', '.');
    async function fitted(files) {
      writeFiles(root, files);
      const [{ changes }] = await fitPatch(workspace, readPatch(text), base);
      return changes.map(({ path, after, conflicts }) => [path, after, conflicts]);
    }
    return { root, fitted };
  }

  it('is merged with changes near it, and never goes to a twin', async () => {
    const { root, fitted } = await received();
    const near = (text) => `// a\n${text.replace('load()', 'fetch()')}`;
    expect(await fitted({ 'm.js': near(FILE) })).toEqual([['m.js', near(THEIRS), 0]]);
    const mine = FILE.replace('return null', 'throw oops');
    expect(await fitted({ 'm.js': mine })).toEqual([
      ['m.js', FILE.replace('  return null;\n', CONFLICT), 1],
    ]);
    expect([readFileSync(join(root, 'm.js'), 'utf8'), git(root, 'status', '-s')]).toEqual([
      mine,
      ' M m.js\n',
    ]);
    await expect(fitted({ 'm.js': near(THEIRS) })).rejects.toThrow('have these changes already');
  });

  it('is merged as .gitattributes says', async () => {
    const { fitted } = await received();
    const mine = FILE.replace('return null', 'throw oops');
    const ruled = (rules) => fitted({ 'm.js': mine, '.gitattributes': rules });
    const both = FILE.replace('return null', 'throw oops;\n  return 0');
    expect(await ruled('* -merge\n*.js text merge=union\nsub/m.js binary\n')).toEqual([
      ['m.js', both, 0],
    ]);
    await expect(ruled('/m.js -merge\n')).rejects.toThrow('not to be merged');
  });

  it('follows a rename', async () => {
    const { root, fitted } = await received();
    git(root, 'mv', 'm.js', 'n.js');
    git(root, 'commit', '-qm', 'Rename');
    expect(await fitted({ 'n.js': `// a\n${FILE}` })).toEqual([['n.js', `// a\n${THEIRS}`, 0]]);
  });
});

it('without the commit, the refusal says what would help', async () => {
  const root = makeRepository(tempFolder(), { 'm.js': 'other\n' });
  const patch = readPatch('--- a/m.js\n+++ b/m.js\n@@ -1 +1 @@\n-x\n+y');
  await expect(fitPatch(workspaceOn([root]), patch, { commit: 'c0ffee1' })).rejects.toThrow(
    "With the sender's commit in your repository, Natter could merge it.",
  );
});

it('a file that both sides have deleted is no obstacle', async () => {
  const root = makeRepository(tempFolder(), { 'm.js': FILE, old: 'x\n' });
  git(writeFiles(root, { 'm.js': THEIRS }), 'rm', '-q', 'old');
  const patch = readPatch(git(root, 'diff', 'HEAD'));
  const [{ changes }] = await fitPatch(workspaceOn([writeFiles(root, { 'm.js': FILE })]), patch);
  expect(changes).toMatchObject([{ path: 'm.js', after: THEIRS }]);
});

it('a new file does not bring back a folder that was renamed', async () => {
  const root = makeRepository(tempFolder(), { 'src/m.js': FILE });
  const commit = git(root, 'rev-parse', 'HEAD').trim();
  git(writeFiles(root, { 'src/m.js': THEIRS, 'src/new.js': 'x\n' }), 'add', '.');
  const patch = readPatch(git(root, 'diff', '--cached'));
  git(root, 'reset', '-q', '--hard');
  git(root, 'mv', 'src', 'lib');
  await expect(fitPatch(workspaceOn([root]), patch, { commit })).rejects.toThrow(
    'where src/new.js goes',
  );
});

it('a new file that is there already is a conflict, as for Git', async () => {
  const root = makeRepository(tempFolder(), { a: 'x\nmine\n' });
  const patch = readPatch('--- /dev/null\n+++ b/a\n@@ -0,0 +1,2 @@\n+x\n+theirs');
  const [{ changes }] = await fitPatch(workspaceOn([root]), patch);
  expect(changes).toMatchObject([
    { after: 'x\n<<<<<<< yours\nmine\n=======\ntheirs\n>>>>>>> patch\n' },
  ]);
});

it("Natter's own merge is clean when Git's is, with the same result", async () => {
  const root = makeRepository(tempFolder(), { a: '' });
  const history = await workspaceOn([root]).history(placeOf(root));
  const base = Array.from({ length: 12 }, (_, n) => `line ${n}\n`);
  const edit = fc.tuple(fc.nat(12), fc.nat(2), fc.subarray(['new a\n', 'new b\n']));
  const version = fc
    .array(edit, { maxLength: 2 })
    .map((edits) =>
      edits
        .reduce((lines, [at, gone, added]) => lines.toSpliced(at, gone, ...added), base)
        .join(''),
    );
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(version, version, async (ours, theirs) => {
      const sides = { base: base.join(''), ours, theirs };
      const [own, gits] = [mergeTexts(sides), await history.merge(sides)];
      seen.add(gits.conflicts > 0);
      expect(own.conflicts > 0 || own.text).toBe(gits.conflicts > 0 || gits.text);
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(seen.size).toBe(2);
});

it('Git says whether a commit is pushed, and takes no option for a hash', async () => {
  const origin = makeRepository(tempFolder(), { a: '' });
  const root = join(tempFolder(), 'clone');
  git(origin, 'clone', '-q', '.', root);
  git(root, 'commit', '-q', '--allow-empty', '-m', 'More');
  const history = await workspaceOn([root]).history(placeOf(root));
  const hashes = [
    ...git(root, 'rev-parse', 'HEAD~', 'HEAD').trim().split('\n'),
    'c0ffee1',
    '--all',
  ];
  expect(await Promise.all(hashes.map(history.isPushed))).toEqual([
    true,
    false,
    undefined,
    undefined,
  ]);
});
