import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import * as v from 'valibot';
import { Disk, storageError } from '../../account/folder';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';

const FILE = 'accounts.json';
const COPY = 'accounts-copy.json';
const VERSION = 1;
/** What one flipped bit turns the digit 1 into. Without a valid checksum, these versions mean damage. */
const MISREAD_VERSIONS = [3, 5, 9];

/** Natter 0.1 writes no checksum, and ignores one. */
const Saved = v.object({
  version: v.literal(VERSION),
  accounts: v.array(
    v.object({
      address: v.string(),
      pinnedCertificate: v.optional(v.string()),
      signedOut: v.optional(v.boolean()),
    }),
  ),
});
const Versioned = v.looseObject({ version: v.number() });

/** Accounts are saved in a file, because the editor's own state may be lost in a crash. */
export type SavedAccount = v.InferOutput<typeof Saved>['accounts'][number];

/** A damaged list is quarantined and replaced by its copy. Without a good copy, the list is empty. */
export async function readSavedAccounts(
  storageDir: string,
  tell: (message: string) => void,
): Promise<SavedAccount[]> {
  const disk = new Disk(storageDir);
  try {
    const [bytes, copy] = [disk.read(FILE), disk.read(COPY)];
    // Deleting the list is a way to start afresh, so the copy is not used.
    if (!bytes) return [];
    const saved = decode(bytes, disk.path(FILE));
    if (saved && copy?.equals(bytes)) return saved;
    const copied = copy && decode(copy, disk.path(COPY));
    const accounts = saved ?? copied;
    const damaged = !saved ? FILE : copy && !copied ? COPY : undefined;
    if (damaged) tell(notice(disk.quarantine(damaged, accounts ? 'copy' : 'move'), !!accounts));
    // The list is usable even if the folder cannot be written. The next change reports that error.
    if (accounts) await saveAccounts(storageDir, accounts).catch(() => undefined);
    return accounts ?? [];
  } catch (error) {
    throw storageError(error, storageDir);
  }
}

export async function saveAccounts(storageDir: string, accounts: SavedAccount[]): Promise<void> {
  const contents = { version: VERSION, accounts };
  const text = JSON.stringify({ ...contents, checksum: checksumOf(contents) }, undefined, 2);
  try {
    await mkdir(storageDir, { recursive: true, mode: 0o700 });
    for (const name of [FILE, COPY]) new Disk(storageDir).replace(name, Buffer.from(text));
  } catch (error) {
    throw storageError(error, storageDir);
  }
}

function notice(kept: string, isRepaired: boolean): string {
  return isRepaired
    ? t('A list of accounts is damaged, and is kept as {0}. Natter has repaired it.', kept)
    : t(
        'The list of accounts is damaged, and is kept as {0}. Sign in again; your history is whole.',
        kept,
      );
}

/** Hashes the parsed values, so that a change of spaces or line ends does not count as damage. */
function checksumOf(contents: object): string {
  return createHash('sha256').update(JSON.stringify(contents)).digest('hex').slice(0, 16);
}

/** Returns `undefined` if the file is damaged. */
function decode(bytes: Buffer, path: string): SavedAccount[] | undefined {
  const json = parseJson(bytes.toString().trim());
  if (!v.is(Versioned, json)) return undefined;
  const { checksum, ...contents } = json;
  const isIntact = checksum === checksumOf(contents);
  if (json.version > VERSION && (isIntact || !MISREAD_VERSIONS.includes(json.version))) {
    throw new NatterError(
      'newer-archive',
      t('{0} was written by a newer version of Natter, and is left as it is. Update Natter.', path),
    );
  }
  const hasNoChecksum = Object.keys(json).length === Object.keys(Saved.entries).length;
  return v.is(Saved, json) && (isIntact || hasNoChecksum) ? json.accounts : undefined;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
