import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { NatterError, systemCode } from '../model/problem';

const FILE = 'accounts.json';

const Saved = v.object({
  version: v.literal(1),
  accounts: v.array(v.object({ address: v.string(), pinnedCertificate: v.optional(v.string()) })),
});

/** Who is signed in. It is a file, because the editor's own state is not saved before a crash. */
export type SavedAccount = v.InferOutput<typeof Saved>['accounts'][number];

export async function readSavedAccount(storageDir: string): Promise<SavedAccount | undefined> {
  const path = join(storageDir, FILE);
  try {
    return v.parse(Saved, JSON.parse((await readFile(path, 'utf8')).trim())).accounts[0];
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw new NatterError(
      'storage',
      `Natter cannot read ${path}: it is damaged or from a newer version. Sign in again; your history is kept.`,
    );
  }
}

export async function saveAccount(storageDir: string, account?: SavedAccount): Promise<void> {
  const path = join(storageDir, FILE);
  const text = JSON.stringify({ version: 1, accounts: account ? [account] : [] }, undefined, 2);
  await mkdir(storageDir, { recursive: true, mode: 0o700 });
  await writeFile(`${path}.new`, text, { mode: 0o600, flush: true });
  await rename(`${path}.new`, path);
}
