import { mkdir, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { Disk, storageError } from '../account/folder';
import { t } from '../model/l10n';
import { NatterError, systemCode } from '../model/problem';

const FILE = 'accounts.json';
const VERSION = 1;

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
const Newer = v.object({ version: v.pipe(v.number(), v.gtValue(VERSION)) });

/** It is in a file, because the editor's own state is not saved before a crash. */
export type SavedAccount = v.InferOutput<typeof Saved>['accounts'][number];

/** A damaged list is set aside, and counts as empty. */
export async function readSavedAccounts(
  storageDir: string,
  tell: (message: string) => void,
): Promise<SavedAccount[]> {
  const path = join(storageDir, FILE);
  try {
    const json = parseJson((await readFile(path, 'utf8')).trim());
    if (v.is(Saved, json)) return json.accounts;
    if (v.is(Newer, json)) {
      throw new NatterError(
        'newer-archive',
        t(
          '{0} was written by a newer version of Natter, and is left as it is. Update Natter.',
          path,
        ),
      );
    }
    const aside = `${path}.damaged-${Date.now()}`;
    await rename(path, aside);
    tell(
      t(
        'The list of accounts is damaged, and is kept as {0}. Sign in again; your history is whole.',
        aside,
      ),
    );
    return [];
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return [];
    throw storageError(error, storageDir);
  }
}

export async function saveAccounts(storageDir: string, accounts: SavedAccount[]): Promise<void> {
  const text = JSON.stringify({ version: VERSION, accounts }, undefined, 2);
  try {
    await mkdir(storageDir, { recursive: true, mode: 0o700 });
    new Disk(storageDir).replace(FILE, Buffer.from(text));
  } catch (error) {
    throw storageError(error, storageDir);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
