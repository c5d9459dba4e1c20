import { expect, it } from 'vitest';
import { completePath } from '../../../src/code/complete-path';
import { findPaths } from '../../../src/code/finding/find-location';
import { findForge } from '../../../src/code/remotes';
import { fileReference, looksLikePath } from '../../../src/model/code/locations';
import { findReferences } from '../../../src/model/code/references';
import { tempFolder } from '../../support/folders';
import { makeRepository, workspaceOn } from '../../support/workspace';

it.each([
  ['Fixes #123, (#4) and 1a2b3c4.', ['123', '4', '1a2b3c4']],
  [`at ${'0f'.repeat(20)}`, ['0f'.repeat(20)]],
  ['#0 #12ab a#1 &#35; #1.5 acme/shop#7', []],
  ['1234567 defaced 1a2b3c 1a2b3c4d-0000 a/1a2b3c4 1a2b3c4.png', []],
])('%j names the issues and commits %j', (text, ids) => {
  expect(findReferences(text).map(({ id }) => id)).toEqual(ids);
});

it.each([
  ['https://ana:hunter22@github.com/acme/shop.git', 'https://github.com/acme/shop'],
  ['git@gitlab.com:acme/web/shop.git', 'https://gitlab.com/acme/web/shop/-'],
  ['ssh://git@git.example.org/acme/shop', 'https://git.example.org/acme/shop'],
  ['https://unknown.example.org/acme/shop', undefined],
  [undefined, undefined],
])('the forge of the remote %s is at %s', async (remote, base) => {
  const workspace = workspaceOn([makeRepository(tempFolder(), { a: '' }, remote)]);
  expect(await findForge(workspace, { 'git.example.org': 'gitea' })).toEqual(
    base && { issues: `${base}/issues/`, commits: `${base}/commit/` },
  );
});

it("a completed path starts at the repository's root, and its reference opens in another clone", async () => {
  const files = {
    'app/src/Retry.ts': '',
    'app/retry/my notes': '',
    'app/no-retry.md': '',
    Makefile: '',
  };
  const [hers, his] = [1, 2].map(() => makeRepository(tempFolder(), files));
  const paths = await completePath(workspaceOn([`${hers}/app`]), 'reT');
  expect(paths).toEqual(['app/src/Retry.ts', 'app/no-retry.md', 'app/retry/my notes']);
  expect(await completePath(workspaceOn([hers]), 'src/r')).toEqual(['app/src/Retry.ts']);

  const codes = [...paths, 'Makefile'].map((path) => fileReference(path).slice(1, -1));
  const found = await findPaths(
    workspaceOn([his]),
    [],
    [...codes, 'Retry.ts', '../x/a.b'].filter(looksLikePath),
  );
  expect([...found.keys()]).toEqual(codes);
});
