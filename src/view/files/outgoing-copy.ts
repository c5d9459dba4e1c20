import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OutgoingFile } from '../../model/files/transfer';

/** Writes a temporary file for data that is not a local file, since the owner window reads uploads by path. */
export async function outgoingCopy(
  name: string,
  write: (path: string) => PromiseLike<void>,
): Promise<OutgoingFile> {
  const folder = await mkdtemp(join(tmpdir(), 'natter-file-'));
  const path = join(folder, 'file');
  try {
    await write(path);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  return { path, name, isTemporary: true };
}
