import { generateKeyPairSync } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../../../src/model/limits';
import { guardSecrets } from '../../../../src/view/code/secret-guard';
import { scriptedAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { writeFiles } from '../../../support/workspace';

const KEY = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
const noise = (length) => 'aB3dE5gH7j'.repeat(10).slice(0, length);
const TOKEN = `glpat-${noise(20)}`;
const [BEN, CAT] = ['ben@example.test', 'cat@example.test'];

it('a secret leaves, as a message, a correction or a file, only when the user says so', async () => {
  const { account } = await scriptedAccount();
  const asked = [];
  const guarded = guardSecrets(account, async (warning) =>
    asked.push(warning) > 3 ? 'send' : undefined,
  );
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

it('a message, a correction and a forwarded message go masked', async () => {
  const { account, client } = await scriptedAccount();
  const guarded = guardSecrets(account, async () => 'mask');
  const { id } = await guarded.send(BEN, `use ${TOKEN}, or ${TOKEN}`);
  expect(await account.bodies(BEN)).toEqual(['use [masked], or [masked]']);
  await guarded.correct(id, `DB_PASSWORD=${noise(9)}`);
  expect(await account.bodies(BEN)).toEqual(['DB_PASSWORD=[masked]']);

  client.write(
    `<message from="${BEN}/a" type="chat" id="1"><subject>${TOKEN}</subject><body>Keep it.</body></message>`,
  );
  await expect.poll(() => account.bodies(BEN)).toHaveLength(2);
  const original = (await account.all(BEN)).at(-1);
  await guarded.forward(original.id, CAT);
  expect(await account.bodies(CAT)).toEqual(['Forwarded from ben:\n> [masked]\n> Keep it.']);
  expect((await account.message(original.id)).subject).toBe(TOKEN);
});

it("a secret in a forwarded file's link is asked about, but cannot be masked", async () => {
  const { account, client } = await scriptedAccount();
  const url = `https://example.test/a.txt?token=${noise(32)}`;
  client.write(
    `<message from="${BEN}/a" type="chat" id="1"><body>${url}</body><x xmlns="jabber:x:oob"><url>${url}</url></x></message>`,
  );
  await expect.poll(() => account.bodies(BEN)).toHaveLength(1);
  const offers = [];
  const guarded = guardSecrets(account, async (_, canMask) => void offers.push(canMask));
  await expect(guarded.forward((await account.all(BEN))[0].id, CAT)).rejects.toMatchObject({
    code: 'declined',
  });
  expect(offers).toEqual([false]);
});

describe('a file', () => {
  /** `sent` has what the account was given to upload, read at that moment. */
  function guardedFile(bytes, choice = 'mask') {
    const path = join(writeFiles(tempFolder(), { 'a.env': bytes }), 'a.env');
    const [sent, offers] = [[], []];
    const upload = async (file) => void sent.push({ ...file, bytes: readFileSync(file.path) });
    const guarded = guardSecrets(
      { startUpload: (_, file) => upload(file), sendFile: (_, given) => upload({ path: given }) },
      async (_, canMask) => (offers.push(canMask), choice),
    );
    const start = async (more = {}) => {
      await guarded.startUpload(BEN, { path, name: 'a.env', ...more });
      if (sent[0].isTemporary) rmSync(dirname(sent[0].path), { recursive: true });
      return sent[0];
    };
    return { path, sent, offers, guarded, start };
  }

  it.each([
    ['UTF-8', (text) => Buffer.from(`\ufeff${text}`)],
    ['Latin-1', (text) => Buffer.from(text, 'latin1')],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16, big end first', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('in %s goes as a masked copy, with its other bytes as they were', async (_, encode) => {
    const textWith = (secret) => `café ${secret}\r\n${'voilà\r\n'.repeat(50_000)}${secret}`;
    const { path, start } = guardedFile(encode(textWith(TOKEN)));
    const { bytes, ...copy } = await start({ inThreadOf: 'root' });
    expect(bytes.equals(encode(textWith('[masked]')))).toBe(true);
    expect(copy).toMatchObject({ name: 'a.env', inThreadOf: 'root', isTemporary: true });
    expect(readFileSync(path).equals(encode(textWith(TOKEN)))).toBe(true);
  });

  it('keeps its name, and leaves no copy behind', async () => {
    const { path, sent, guarded, start } = guardedFile(TOKEN);
    await guarded.sendFile(BEN, path);
    const [copy] = sent.splice(0);
    expect([basename(copy.path), String(copy.bytes), existsSync(dirname(copy.path))]).toEqual([
      'a.env',
      '[masked]',
      false,
    ]);
    expect(readFileSync(path, 'utf8')).toBe(TOKEN);
    await start({ isTemporary: true });
    expect(existsSync(path)).toBe(false);
  });

  it('is read up to the limit, and masked only if that is all of it', async () => {
    async function offersFor(text) {
      const { offers, start, path } = guardedFile(text, 'send');
      expect((await start()).path).toBe(path);
      return offers;
    }
    const full = TOKEN.padStart(LIMITS.scannedFileBytes);
    expect(LIMITS.scannedFileBytes).toBe(10 * 2 ** 20);
    expect([
      await offersFor(full),
      await offersFor(`${full}\n`),
      await offersFor(` ${full}`),
    ]).toEqual([[true], [false], []]);
  });

  it('is not read if it is binary', async () => {
    const { offers, start, path } = guardedFile(`\0 ${TOKEN}`);
    expect([(await start()).path, offers]).toEqual([path, []]);
  });
});
