import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findSnippet } from '../../../src/code/finding/find-snippet';
import { fitPatch } from '../../../src/code/patches/fit-patch';
import { mergeWithGit } from '../../../src/code/patches/git-merge';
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
  'git diff -U0': (_, root) => fenced(git(root, 'diff', '-U0').trimEnd()),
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
  ['git diff -U0', {}],
  ['Suggest Change', {}],
  ['Share Changes', { isRemote: true }],
  ['Suggest Change', { isRemote: true, program: 'no-such-git' }],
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
    const both = options.program
      ? [FILE.replace('  return null;\n', CONFLICT), 1]
      : [FILE.replace('return null', 'throw oops;\n  return 0'), 0];
    expect(await ruled('* -merge\n*.js text merge=union\nsub/m.js binary\n')).toEqual([
      ['m.js', ...both],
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
  const fit = async () => (await fitPatch(workspaceOn([root]), patch))[0];
  writeFiles(root, { 'm.js': FILE });
  expect(await fit()).toMatchObject({
    changes: [{ path: 'm.js', after: THEIRS }],
    warnings: ['The patch deletes old, which is not here.'],
  });
  writeFiles(root, { renamed: 'x\n' });
  await expect(fit()).rejects.toThrow('deletes old, which has been renamed here');
});

it('an insertion without context goes where the sender had it', async () => {
  const root = makeRepository(tempFolder(), { 'm.js': FILE });
  const added = FILE.replace('  return', '  log();\n$&');
  const patch = readPatch(git(writeFiles(root, { 'm.js': added }), 'diff', '-U0'));
  const [{ changes }] = await fitPatch(
    workspaceOn([writeFiles(root, { 'm.js': `// a\n${FILE}` })]),
    patch,
  );
  expect(changes).toMatchObject([{ after: `// a\n${added}` }]);
});

it('a suggestion for code that is not committed does not go to its committed twin', async () => {
  const root = makeRepository(tempFolder(), { 'm.js': `function f() {\n${BODY}` });
  const workspace = workspaceOn([writeFiles(root, { 'm.js': FILE })]);
  const text = `function g() {\n${BODY}`.trimEnd();
  const selected = { file: placeOf(join(root, 'm.js')), text, firstLine: 7, language: '' };
  const [snippet] = codeIn({ body: await shareSelection(workspace, selected) });
  const [patch] = codeIn({ body: shareSuggestion(snippet, text.replace('null', '0')) });
  const [{ changes }] = await fitPatch(workspace, readPatch(patch.text), patch.base);
  expect(changes).toMatchObject([{ after: FILE.replace(/null(?![^]*null)/, '0') }]);
});

it("a patch and a snippet go only to the sender's repository, and to its root", async () => {
  const api = makeRepository(join(tempFolder(), 'api'), { 'm.js': FILE, 'pkg/m.js': FILE });
  const web = makeRepository(tempFolder(), { 'm.js': `// web\n${FILE}` });
  const text = git(writeFiles(api, { 'm.js': THEIRS }), 'diff').replace(/^index .*\n/m, '');
  const commit = git(api, 'rev-parse', 'HEAD').trim();
  for (const base of [{ commit }, { repository: 'api' }]) {
    const fit = (...folders) => fitPatch(workspaceOn(folders), readPatch(text), base);
    await expect(fit(web, api, join(api, 'pkg'))).rejects.toThrow('already');
    const source = { path: 'm.js', firstLine: 1, lastLine: 1, ...base };
    const find = (...folders) =>
      findSnippet(workspaceOn(folders), { text: 'function f() {', source });
    expect(await find(web, api, join(api, 'pkg'))).toMatchObject([
      { file: placeOf(join(api, 'm.js')) },
    ]);
    await expect(fit(join(api, 'pkg'))).rejects.toThrow('outside the workspace');
    expect(await find(join(api, 'pkg'))).toEqual([]);
  }
});

it("a file from the sender's branch is not taken for a new one like it", async () => {
  const root = makeRepository(tempFolder(), { a: '' });
  git(writeFiles(root, { 'user.js': FILE }), 'add', '.');
  git(root, 'commit', '-qm', 'Theirs');
  const commit = git(root, 'rev-parse', 'HEAD').trim();
  const patch = readPatch(git(writeFiles(root, { 'user.js': THEIRS }), 'diff'));
  git(root, 'reset', '-q', '--hard', 'HEAD~');
  git(writeFiles(root, { 'order.js': FILE }), 'add', '.');
  await expect(fitPatch(workspaceOn([root]), patch, { commit })).rejects.toThrow(
    'user.js is not in this workspace',
  );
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

it("Natter's own merge gives what Git's gives, conflicts included", async () => {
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
      const [own, gits] = [mergeTexts(sides), await mergeWithGit('git', sides)];
      seen.add(gits.conflicts > 0);
      expect(own).toEqual(gits);
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(seen.size).toBe(2);
});

it("Natter's own union keeps what both sides have added", async () => {
  const sides = { base: 'a\n', ours: 'a\nmine', theirs: 'a\ntheirs\n', isUnion: true };
  const both = { text: 'a\nmine\ntheirs\n', conflicts: 0 };
  expect([mergeTexts(sides), await mergeWithGit('git', sides)]).toEqual([both, both]);
});

it('a partial clone fetches nothing that a message names', async () => {
  const origin = makeRepository(tempFolder(), { a: 'x\n' });
  git(origin, 'config', 'uploadpack.allowFilter', 'true');
  const root = join(tempFolder(), 'clone');
  git(origin, 'clone', '-qn', '--filter=blob:none', placeOf(origin), root);
  const blob = git(origin, 'rev-parse', 'HEAD:a').trim();
  const history = await workspaceOn([root]).history(placeOf(root));
  expect(await history.read(blob, 'a', 'blob')).toBeUndefined();
  git(root, 'cat-file', 'blob', blob);
  expect(await history.read(blob, 'a', 'blob')).toBe('x\n');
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
