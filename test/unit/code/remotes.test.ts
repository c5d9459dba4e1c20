import { expect, it } from 'vitest';
import { findForge, permalinkTo, readRemote } from '../../../src/code/remotes';
import { tempFolder } from '../../support/folders';
import { makeRepository, workspaceOn } from '../../support/workspace';

/** A link, up to its commit. */
const linkFor = (url, forges = {}) =>
  permalinkTo(
    readRemote(url),
    { path: 'a', firstLine: 1, lastLine: 1, commit: 'c0ffee1' },
    forges,
  )?.replace('/c0ffee1/a#L1', '');

it.each([
  ['git@github.com:acme/shop.git', 'https://github.com/acme/shop/blob/c0ffee1/a.ts#L2-L3'],
  [
    'ssh://git@ssh.github.com:443/acme/shop',
    'https://github.com/acme/shop/blob/c0ffee1/a.ts#L2-L3',
  ],
  [
    'https://oauth2:tok@gitlab.com/a/b/shop.git/',
    'https://gitlab.com/a/b/shop/-/blob/c0ffee1/a.ts#L2-3',
  ],
  [
    'https://codeberg.org/a/shop?access_token=tok',
    'https://codeberg.org/a/shop/src/commit/c0ffee1/a.ts#L2-L3',
  ],
  [
    'http://git.example.org:3000/a/shop',
    'http://git.example.org:3000/a/shop/src/commit/c0ffee1/a.ts#L2-L3',
  ],
  ['ana@box.example.org:/home/ana/shop.git', undefined],
  ['/home/ana/github/shop', undefined],
  ['git@github-personal:acme/shop', undefined],
  ['git@github.com-work:acme/shop', 'https://github.com/acme/shop/blob/c0ffee1/a.ts#L2-L3'],
  ['C:\\repos\\shop', undefined],
])('the remote %s', (url, link) => {
  const remote = readRemote(url);
  const source = { path: 'a.ts', firstLine: 2, lastLine: 3, commit: 'c0ffee1' };
  expect([remote.name, permalinkTo(remote, source, { 'git.example.org': 'gitea' })]).toEqual([
    'shop',
    link,
  ]);
});

it.each([
  'https://ana:12/x@github.com/a/b',
  'https://ana:p#x@github.com/a/b',
  'https://github:1?x@h/a/b',
])('a remote with an unescaped password, %s, is not used', (url) =>
  expect(readRemote(url)).toBeUndefined(),
);

it.each([
  ['gitlab.com.example.org', 'https://gitlab.com.example.org/g/r/-/blob'],
  ['github.com-mirror.example.org', 'https://github.com-mirror.example.org/g/r/blob'],
  ['gitlab.example.com.au', 'https://gitlab.example.com.au/g/r/-/blob'],
  ['gitlab.example.org.internal', 'https://gitlab.example.org.internal/g/r/-/blob'],
  ['gitlab.github.example.org', 'https://gitlab.github.example.org/g/r/-/blob'],
  ['ssh.gitlab.example.org', 'https://gitlab.example.org/g/r/-/blob'],
  ['altssh.gitlab.com', 'https://gitlab.com/g/r/-/blob'],
  ['GitHub.com_work', 'https://github.com/g/r/blob'],
  ['acme.ghe.com', 'https://acme.ghe.com/g/r/blob'],
  ['forgejo.example.org', 'https://forgejo.example.org/g/r/src/commit'],
  ['gitea.lan', 'https://gitea.lan/g/r/src/commit'],
])('a link for the SSH host %s goes to that host', (host, link) =>
  expect(linkFor(`git@${host}:g/r.git`)).toBe(link),
);

it.each([
  'github',
  'github-work',
  'github.work',
  'github.com.work',
  'github.com-ana.lee',
  'work.github.com',
  'gitlab.example.net-work',
  'constructor',
])('%s may be an SSH alias, so it gets no link', (host) =>
  expect(linkFor(`git@${host}:g/r.git`)).toBeUndefined(),
);

it.each([
  'notgithub.com',
  'mygitlab.example.org',
  'github-backup.example.org',
  'ana.github.io',
  'gitear.example.org',
  'codeberg.org.example.org',
])('%s only has the name of a forge in its own, so it gets no link', (host) =>
  expect([linkFor(`git@${host}:g/r.git`), linkFor(`https://${host}/g/r`)]).toEqual([
    undefined,
    undefined,
  ]),
);

it.each([
  ['github-work', { 'github-work': 'github.com' }, 'https://github.com/g/r/blob'],
  ['Work', { WORK: 'gitlab.example.org' }, 'https://gitlab.example.org/g/r/-/blob'],
  [
    'work',
    { work: 'git.example.org', 'git.example.org': 'gitea' },
    'https://git.example.org/g/r/src/commit',
  ],
  [
    'work',
    { work: 'http://ana:pw@box:3000/git/', box: 'gitlab' },
    'http://box:3000/git/g/r/-/blob',
  ],
  [
    'github.com-work',
    { 'github.com-work': 'github.example.org' },
    'https://github.example.org/g/r/blob',
  ],
  ['ssh.git.example.org', { 'git.example.org': 'gitlab' }, 'https://git.example.org/g/r/-/blob'],
  ['git.example.org-work', { 'git.example.org': 'gitlab' }, 'https://git.example.org/g/r/-/blob'],
  [
    'github.example.org',
    { 'github.example.org': 'gitea' },
    'https://github.example.org/g/r/src/commit',
  ],
  // Each of these leaves the host or its software unknown.
  ['github-work', { 'github-work': 'github' }, undefined],
  ['work', { work: 'git.example.org' }, undefined],
  ['work', { work: 'no host' }, undefined],
  ['work', { work: 7 }, undefined],
])('%s with the setting %j', (host, forges, link) =>
  expect(linkFor(`git@${host}:g/r.git`, forges)).toBe(link),
);

it("issues and commits link to an alias's real host too", async () => {
  const workspace = workspaceOn([makeRepository(tempFolder(), { a: '' }, 'github-work:g/r.git')]);
  expect(await findForge(workspace, {})).toBeUndefined();
  expect(await findForge(workspace, { 'github-work': 'github.com' })).toEqual({
    issues: 'https://github.com/g/r/issues/',
    commits: 'https://github.com/g/r/commit/',
  });
});
