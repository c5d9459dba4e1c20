import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findPaths } from '../../../src/code/find-location';
import { findSnippet } from '../../../src/code/find-snippet';
import { fitPatch } from '../../../src/code/fit-patch';
import { readPatch } from '../../../src/code/read-patch';
import { findLocations } from '../../../src/model/code/locations';
import { tempFolder } from '../../support/folders';
import { placeOf, workspaceOn, writeFiles } from '../../support/workspace';

/** The workspace is one folder of a repository. */
function guarded() {
  const files = ['secret', 'repo/secret', 'repo/.git/config', 'repo/app/.git/config', 'repo/app/a'];
  const top = writeFiles(tempFolder(), Object.fromEntries(files.map((path) => [path, 'x\n'])));
  const folder = join(top, 'repo/app');
  symlinkSync(top, join(folder, 'door'));
  symlinkSync(join(top, 'secret'), join(folder, 'link'));
  symlinkSync(join(top, 'absent'), join(folder, 'dangling'));
  return { top, folder, workspace: workspaceOn([folder]) };
}

it.each([
  '../secret',
  'a/../../secret',
  '..\\secret',
  'TOP/secret',
  'C:/secret',
  '~/secret',
  'door/secret',
  'door/new',
  'link',
  'dangling',
  '.git/config',
  '.git/hooks/pre-commit',
  '.GIT/config',
  '.git./config',
  'GIT~1/config',
  '.g\u200cit/config',
  'sub/.git/config',
  'a:stream',
  'nul',
])('nothing that is received reaches %j', async (written) => {
  const { top, folder, workspace } = guarded();
  const path = written.replace('TOP', top);
  const source = { path, firstLine: 1, lastLine: 1 };
  expect(await findSnippet(workspace, { text: 'x', source })).toEqual([]);
  expect(await findPaths(workspace, [path])).toEqual(new Map());
  for (const patch of [
    `--- ${path}\n+++ ${path}\n@@ -1 +1 @@\n-x\n+y`,
    `--- /dev/null\n+++ ${path}\n@@ -0,0 +1 @@\n+y`,
    `--- ${path}\n+++ /dev/null\n@@ -1 +0,0 @@\n-x`,
    `diff --git a/a b/${path}\nrename from a\nrename to ${path}`,
  ]) {
    await expect(fitPatch(workspace, readPatch(patch))).rejects.toThrow(/will not touch/);
  }
  const isAllowed = (one) =>
    one === join(folder, '.git') || (one.startsWith(`${folder}/`) && !/door\/|\.git\//.test(one));
  expect(workspace.touched.filter((one) => !isAllowed(one))).toEqual([]);
});

it("a repository's files beside the open folder are outside the workspace", async () => {
  const top = writeFiles(tempFolder(), { '.git/HEAD': '', secret: 'x', 'app/a': 'x' });
  const find = (path) =>
    findSnippet(workspaceOn([join(top, 'app')]), {
      text: 'x',
      source: { path, firstLine: 1, lastLine: 1 },
    });
  expect([await find('secret'), (await find('app/a'))[0].state]).toEqual([[], 'same']);
});

describe('a place in a message', () => {
  it.each([
    ['see src/a.ts:12:5, there', 'src/a.ts:12:5', 'src/a.ts', 12, 5],
    [
      '    at run (/home/ben/shop/src/a.ts:3:14)',
      '/home/ben/shop/src/a.ts:3:14',
      'src/a.ts',
      3,
      14,
    ],
    [
      'at file:///x/my%20docs/caf%C3%A9.py:3:1',
      'file:///x/my%20docs/caf%C3%A9.py:3:1',
      'my docs/café.py',
      3,
      1,
    ],
    ['look at my docs/café.py:7', 'my docs/café.py:7', 'my docs/café.py', 7, 1],
    [
      'File "/app/my docs/café.py", line 9, in f',
      '/app/my docs/café.py", line 9',
      'my docs/café.py',
      9,
      1,
    ],
    ['.\\src\\a.ts(4,2): error', '.\\src\\a.ts(4,2)', 'src/a.ts', 4, 2],
    ['in C:\\w\\src\\a.ts:line 8', 'C:\\w\\src\\a.ts:line 8', 'src/a.ts', 8, 1],
    ['\tat com.acme.Cart.add(Cart.java:31)', 'Cart.java:31', 'java/acme/Cart.java', 31, 1],
    ['`Makefile:2-4`', 'Makefile:2-4', 'Makefile', 2, 1],
    ...['请看src/a.ts:2', '“src/a.ts:2”', 'ERROR:src/a.ts:2'].map((text) => [
      text,
      'src/a.ts:2',
      'src/a.ts',
      2,
      1,
    ]),
    ...['webpack:///./src/a.ts:2', '../src/a.ts(2)', 'src/a.ts on line 2'].map((text) => [
      `${text}: x`,
      text,
      'src/a.ts',
      2,
      1,
    ]),
    ['/usr/lib/python3.11/src/a.ts:1 /go/pkg/mod/x/Makefile:1'],
    ['at /x/node_modules/lib/src/a.ts:1:1'],
    ['https://example.org/src/a.ts:1 at 12:30 in src/b.ts:1 or twin.c:1'],
  ])('%s', async (text, ...expected) => {
    const names = [
      'src/a.ts',
      'my docs/café.py',
      'java/acme/Cart.java',
      'Makefile',
      'x/twin.c',
      'y/twin.c',
    ];
    const root = writeFiles(tempFolder(), Object.fromEntries(names.map((name) => [name, ''])));
    const all = findLocations(text);
    const files = await findPaths(
      workspaceOn([root]),
      all.flat().map(({ path }) => path),
    );
    const links = all
      .flatMap((readings) => readings.find(({ path }) => files.has(path)) ?? [])
      .flatMap(({ start, end, path, line, column }) => [
        text.slice(start, end),
        files.get(path).replace(`${placeOf(root)}/`, ''),
        line,
        column,
      ]);
    expect(links).toEqual(expected);
  });

  it('is looked for a bounded number of times', () => {
    expect(findLocations('a.ts:1 '.repeat(100_000))).toHaveLength(100);
  });
});
