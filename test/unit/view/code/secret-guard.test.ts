import { generateKeyPairSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { secretIn } from '../../../../src/code/secrets';
import { guardSecrets } from '../../../../src/view/code/secret-guard';
import { scriptedAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { RETRY, writeFiles } from '../../../support/workspace';

const KEY = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
const noise = (length) => 'aB3dE5gH7j'.repeat(10).slice(0, length);

it.each([
  [KEY, 'a private key'],
  [KEY.replace('BEGIN', 'BEGIN OPENSSH').replace(/^/gm, '+'), 'a private key'],
  [`use ghp_${noise(36)}`, 'a GitHub token'],
  [`glpat-${noise(20)}`, 'a GitLab token'],
  [`AKIA${noise(16).toUpperCase()}`, 'an AWS access key'],
  [`xoxb-1${noise(30)}`, 'a Slack token'],
  [`KEY=sk-proj-${noise(48)}`, 'an API key'],
  [`eyJ${noise(20)}.eyJ${noise(30)}.${noise(43)}`, 'a JSON web token'],
  [`curl -H "Authorization: Bearer ${noise(32)}"`, 'an access token'],
  [`"client_secret": "${noise(32)}"`, 'an access token'],
  [`postgres://app:${noise(12)}@db/shop`, 'a password in a URL'],
  ...[
    RETRY,
    '-----BEGIN PUBLIC KEY-----',
    'commit 3f786850e387550fdab836ed7e6dc881de23001b',
    'const token = await getAccessTokenFromTheKeychain();',
    'Authorization: Bearer $TOKEN, postgres://app:${PASSWORD}@db, https://example.org:8443/@ana',
    'the task-runner-for-very-long-running-jobs-in-2026',
  ].map((text) => [text, undefined]),
])('%#: a secret is told from other text', (text, what) => expect(secretIn(text)).toBe(what));

it('a secret leaves, as a message, a correction or a file, only when the user says so', async () => {
  const { account } = await scriptedAccount();
  const asked = [];
  const guarded = guardSecrets(account, async (warning) => asked.push(warning) > 3);
  const { id } = await guarded.send('ben@example.test', 'harmless');
  const path = join(writeFiles(tempFolder(), { file: KEY }), 'file');
  for (const send of [
    () => guarded.send('ben@example.test', KEY),
    () => guarded.correct(id, KEY),
    () => guarded.startUpload('ben@example.test', { path, name: 'id_ed25519', isTemporary: true }),
  ]) {
    await expect(send()).rejects.toMatchObject({ code: 'declined' });
  }
  expect([await account.bodies('ben@example.test'), existsSync(path)]).toEqual([
    ['harmless'],
    false,
  ]);
  await guarded.send('ben@example.test', KEY);
  expect(await account.bodies('ben@example.test')).toEqual(['harmless', KEY]);
  expect(asked[2]).toBe('id_ed25519 has what looks like a private key in it.');
});

it("a file's first 256 KiB are read", async () => {
  const { account } = await scriptedAccount();
  const guarded = guardSecrets(account, async () => false);
  const token = `glpat-${noise(20)}`;
  async function isAsked(size) {
    const path = join(writeFiles(tempFolder(), { file: token.padStart(size) }), 'file');
    // This server takes no files, so it fails either way.
    const { code } = await guarded
      .startUpload(account.jid, { path, name: 'a' })
      .catch((error) => error);
    return code === 'declined';
  }
  expect([await isAsked(256 * 1024), await isAsked(256 * 1024 + 1)]).toEqual([true, false]);
});
