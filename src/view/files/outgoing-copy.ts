import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OutgoingFile } from '../../model/files/transfer';

/** For what is no file on this computer: the window that sends it may be another, and reads it by its path. */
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
