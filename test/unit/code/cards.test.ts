import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  shareChanges,
  shareOutput,
  shareProblem,
  shareSelection,
  shareSuggestion,
} from '../../../src/code/share';
import { isUnpushed } from '../../../src/code/unpushed';
import { readCard } from '../../../src/model/code/card';
import { tempFolder } from '../../support/folders';
import {
  git,
  makeRepository,
  placeOf,
  RETRY,
  workspaceOn,
  writeFiles,
} from '../../support/workspace';

function shop(remote = 'https://github.com/acme/shop.git') {
  const folder = makeRepository(tempFolder(), { 'src/retry.js': RETRY }, remote);
  const file = placeOf(join(folder, 'src/retry.js'));
  return {
    ...{ folder, file, workspace: workspaceOn([folder]) },
    commit: git(folder, 'rev-parse', 'HEAD').slice(0, 10),
    selected: { file, text: RETRY.trimEnd(), firstLine: 1, language: 'javascript' },
  };
}

describe('a card', () => {
  it('of a selection has its place, its first lines, and the commit of its link', async () => {
    const { workspace, selected, commit } = shop();
    expect(readCard(await shareSelection(workspace, selected))).toMatchObject({
      source: { path: 'src/retry.js', firstLine: 1, lastLine: 12 },
      heading: '',
      code: selected.text,
      excerpt: RETRY.split('\n').slice(0, 4).join('\n'),
      linkedCommit: commit,
    });
  });

  it('without a link names no commit to push', async () => {
    const { workspace, selected, commit } = shop('https://example.org/shop.git');
    const card = readCard(await shareSelection(workspace, selected));
    expect([card.source.commit, card.linkedCommit]).toEqual([commit, undefined]);
  });

  it('of a problem has its message, also on an empty line', async () => {
    const { workspace, selected } = shop();
    const problem = { severity: 'Error', message: 'No `sleep`:', origin: '' };
    for (const text of [selected.text, ''])
      expect(readCard(await shareProblem(workspace, problem, { ...selected, text }))).toMatchObject(
        {
          heading: 'Error: No `sleep`:',
          code: text,
        },
      );
  });

  it('of a patch names its files, and starts at its first change', async () => {
    const { workspace, folder, file, commit } = shop();
    writeFiles(folder, { 'src/retry.js': RETRY.replace('100', '200'), 'a b.txt': 'New\n' });
    const changes = [{ file }, { file: placeOf(join(folder, 'a b.txt')) }];
    expect(readCard(await shareChanges(workspace, placeOf(folder), changes))).toMatchObject({
      source: undefined,
      base: { repository: 'shop', commit },
      heading: '',
      files: ['src/retry.js', 'a b.txt'],
      excerpt: expect.stringMatching(/^-.*100.*\n\+.*200/),
    });
    const snippet = { text: 'a', source: { path: 'a.js', firstLine: 3, lastLine: 3 } };
    expect(readCard(shareSuggestion(snippet, 'b'))).toMatchObject({
      base: { excerpt: snippet.source },
      files: [],
      excerpt: '-a\n+b',
    });
  });

  it("of a terminal's text has no heading, and a command's shows its end", async () => {
    expect(readCard(await shareOutput(shop().workspace, 'FAIL'))).toMatchObject({
      heading: '',
      excerpt: 'FAIL',
    });
    expect(readCard('Exit code 0:\n```console\n$ seq 5\n1\n2\n3\n4\n5\n```')).toMatchObject({
      heading: 'Exit code 0',
      excerpt: '$ seq 5\n3\n4\n5',
    });
  });
});

describe('a commit', () => {
  it('is unpushed until it is pushed, in whichever repository has it', async () => {
    const remote = tempFolder();
    git(remote, 'init', '-q', '--bare');
    const { folder, commit } = shop(remote);
    const workspace = workspaceOn([makeRepository(tempFolder(), { other: '' }), folder]);
    expect(await isUnpushed(workspace, commit)).toBe(true);
    git(folder, 'push', '-q', 'origin', 'HEAD');
    expect(await isUnpushed(workspace, commit)).toBe(false);
  });

  it('is unpushed in a remote window while its branch is ahead', async () => {
    const { folder } = shop();
    const clone = join(tempFolder(), 'clone');
    git(folder, 'clone', '-q', '.', clone);
    const ask = () =>
      isUnpushed(
        workspaceOn([clone], { isRemote: true }),
        git(clone, 'rev-parse', 'HEAD').slice(0, 10),
      );
    expect(await ask()).toBe(false);
    git(clone, 'commit', '-q', '--allow-empty', '-m', 'More');
    expect(await ask()).toBe(true);
  });

  it('is not called unpushed if Git does not know', async () => {
    const { folder, commit, workspace } = shop();
    expect(await isUnpushed(workspace, '0123456789')).toBe(false);
    expect(await isUnpushed(workspaceOn([folder], { isRemote: true }), commit)).toBe(false);
  });
});
