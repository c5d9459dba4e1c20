import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findPaths } from '../../../src/code/finding/find-location';
import { findSnippet } from '../../../src/code/finding/find-snippet';
import { fitPatch } from '../../../src/code/patches/fit-patch';
import { readPatch } from '../../../src/code/patches/read-patch';
import { tempFolder } from '../../support/folders';
import { workspaceOn, writeFiles } from '../../support/workspace';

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
