import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findSecrets, maskSecrets, secretIn } from '../../../src/code/secrets';
import { tempFolder } from '../../support/folders';
import { FORMS, isAllMasked, sampleOf } from '../../support/secret-forms.mjs';
import { git, makeRepository, RETRY, writeFiles } from '../../support/workspace';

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

const ALL = Object.values(FORMS).flat();

it.each(ALL)('%s %j is found, and all of it is masked', (_, form) => {
  const sample = sampleOf(form, 1);
  for (const [before, after] of [
    ['', ''],
    ['see `', '` there'],
    ['a\n-', '\r\nb'],
  ]) {
    const text = before + sample.text + after;
    const masked = maskSecrets(text);
    expect(secretIn(text)).toBeDefined();
    expect(isAllMasked(masked, form, sample), masked).toBe(true);
    expect([masked.startsWith(before), masked.endsWith(after), secretIn(masked)]).toEqual([
      true,
      true,
      undefined,
    ]);
  }
});

it.each([
  ['curl -u a:«b» https://example.org', 'a password'],
  [`curl -su «${noise(24)}:» https://example.org`, 'a password'],
  ['DB_PASSWORD=«swordfish»\nDB_USER=ana', 'a password'],
  ['DB_PASSWORD=«a;b&c(d,e» # old', 'a password'],
  ['password: «hunter22» and more', 'a password'],
  ['POSTGRES_PASSWORD: «swordfish»', 'a password'],
  ['{ user: "ana", pass: "«two \\" words9»", port: 1 }', 'a password'],
  ['Uid=sa;Pwd=«hunter22»;Database=shop', 'a password'],
  ['JWT_SECRET=«wordsruntogether»', 'an access token'],
  [`f(token="«${noise(32)}»", b=2)`, 'an access token'],
  [`?a=1&api_key=«${noise(32)}»&b=2`, 'an access token'],
  [`"one\\n«ghp_${noise(36)}»\\ntwo"`, 'a GitHub token'],
  [`It is «ghp_${noise(36)}». Keep it.`, 'a GitHub token'],
  [`https://ana:«ghp_${noise(36)}»@github.com/a/b`, 'a GitHub token'],
  [`amqp://ana:«${noise(9)}/${noise(9)}»@queue/@x`, 'a password in a URL'],
])('in %j only the secret is masked', (marked, what) => {
  const text = marked.replace(/[«»]/g, '');
  expect([secretIn(text), maskSecrets(text)]).toEqual([what, marked.replace(/«.*»/, '[masked]')]);
});

it.each([
  'postgres://postgres:postgres@localhost',
  'amqp://guest:guest@localhost mysql://root:password@db http://localhost:5173/@vite/client',
  'DB_PASSWORD=$DB_PASSWORD DB_PASSWORD=${X:-y} DB_PASSWORD= DB_PASSWORD=changeme PWD=/home/ana',
  'API_KEY=your-api-key-here DB_PASSWORD=<password> DB_PASSWORD_FILE=/run/secrets/db1',
  'token: ${{ secrets.GITHUB_TOKEN }}\npassword: "{{ vault_password2 }}"',
  'password = request.form["password1"]; secret = sha256(key); token := lexer.Next2Tokens()',
  'interface A { password: string; secret: Uint8Array\n token: Base64UrlEncodedString }',
  'if (password == "hunter22") login({ password: password2, token: this.oauth2Token })',
  "const RESET_PASSWORD = 'auth/resetPassword', labels = { password: 'At least 8 characters' };",
  'SECRET_KEY = os.environ["SECRET_KEY"]\nSUBMIT_PASSWORD = 100004',
  '"jsonwebtoken": "^9.0.2", "minipass": "^7.1.2", "@aws-sdk/secret": "3.1.0-rc.1"',
  'def f(private_key: ed25519.Ed25519PrivateKey)\nconst PASS8 = 0x0800; /* @BAG_SECRET: PKCS-12 bag */',
  // What the manual says is missed.
  `const key = '${noise(32)}', password = 'swordfish'`,
  '--- PASS: TestSha256 (0.01s)',
  'The password is required. The secret is 2fast. Which token is v2?',
  `ghp_${'x'.repeat(36)} AKIA${'A'.repeat(9)}EXAMPLE pk_live_${noise(24)} npm_config_registry`,
  `"integrity": "sha512-${noise(86)}==", publicKeyToken=${'b77a'.repeat(4)}`,
  'curl -u "$USER:$TOKEN" x; curl -u user:password x; curl -s x | docker run -u 1000:999 y',
  'mysql -u root -p shop; mkdir -p a1/b2; docker run -p 80:8080',
  "const [head, tail] = ['-----BEGIN PRIVATE KEY-----', '-----END PRIVATE KEY-----'];",
  '-----BEGIN RSA PRIVATE KEY-----\n...\n-----END RSA PRIVATE KEY-----',
])('%j has no secret', (text) => expect(secretIn(text)).toBeUndefined());

describe('a private key', () => {
  const keyOf = (seed) =>
    sampleOf(
      `-----BEGIN RSA PRIVATE KEY-----\n${'<b64>\n'.repeat(24)}<b10>==\n-----END RSA PRIVATE KEY-----\n`,
      seed,
    ).text;
  const key = keyOf(1);
  const lines = key.trimEnd().split('\n');

  it.each([
    ['in JSON', JSON.stringify({ a: key, b: 1 }), '{"a":"[masked]\\n","b":1}'],
    ['on one line', `a ${lines.join(' ')} b`, 'a [masked] b'],
    [
      'indented',
      `a: |\n  ${lines.join('\r\n  ')}\nb: 1`,
      `a: |\n  ${lines.map(() => '[masked]').join('\r\n  ')}\nb: 1`,
    ],
    [
      'without its end',
      `${lines.slice(0, 3).join('\n')}\nand so on`,
      `${'[masked]\n'.repeat(3)}and so on`,
    ],
    [
      'without its start',
      `it ends in\n${lines.slice(-3).join('\n')}`,
      `it ends in${'\n[masked]'.repeat(3)}`,
    ],
    [
      'with a passphrase',
      lines.toSpliced(1, 0, 'Proc-Type: 4,ENCRYPTED', '').join('\n'),
      `[masked]\n[masked]\n${'\n[masked]'.repeat(26)}`,
    ],
  ])('is masked %s', (_, text, masked) =>
    expect(maskSecrets(text).replaceAll('+[', '[')).toBe(masked),
  );

  it.each([
    ['added', 'a\n', `a\n${key}`],
    ['removed', `a\n${key}b\n`, 'a\nb\n'],
    ['replaced', key, keyOf(2).trimEnd()],
    ['seen at both ends', `a\n${key}b\n`, `A\n${key}B\n`],
    ['seen at its end', `${key}b\n`, `${key}B\n`],
  ])('that is %s in a patch is masked, and Git counts the same lines', (_, before, after) => {
    const root = writeFiles(makeRepository(tempFolder(), { key: before, z: '1\n' }), {
      key: after,
      z: '2\n',
    });
    const patch = git(root, 'diff');
    const masked = maskSecrets(patch);
    const countsOf = (text) =>
      git(writeFiles(root, { patch: text }), 'apply', '--numstat', 'patch');
    expect(countsOf(masked)).toBe(countsOf(patch));
    expect(masked).not.toMatch(/PRIVATE|[A-Za-z\d+/]{10}/);
    expect(secretIn(masked)).toBeUndefined();
  });
});

it('masked text has the same lines, and does not warn again', () => {
  const secret = fc
    .tuple(fc.constantFrom(...ALL), fc.nat())
    .map(([[, form], seed]) => sampleOf(form, seed).text);
  const glue = fc.constantFrom(
    '\n',
    ' ',
    '"',
    "'",
    '=',
    ':',
    '@',
    '-',
    '.',
    '_',
    'token=',
    'password: ',
    'curl -u ',
    '://a:',
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(secret, glue, fc.string())), (pieces) => {
      const text = pieces.join('');
      const masked = maskSecrets(text);
      expect([secretIn(masked), masked.split('\n').length]).toEqual([
        undefined,
        text.split('\n').length,
      ]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

it.each(['whsec_', 'Bearer ', 'password='])(
  'a value of megabytes after %s is masked to its end',
  (start) =>
    expect(maskSecrets(start + noise(100).repeat(60_000))).toMatch(/^[^\d]{0,9}\[masked\]$/),
);

it('what is found says where a secret is, and does not hold it', () =>
  expect(findSecrets(`use glpat-${noise(20)}.`)).toEqual([
    { start: 4, end: 30, what: expect.any(Function) },
  ]));
