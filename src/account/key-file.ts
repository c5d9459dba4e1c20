import { randomBytes } from 'node:crypto';
import { Disk, storageError } from '../archive/disk';
import { NatterError } from '../model/problem';

const FILE = 'encryption.key';
const BYTES = 32;

export function checkKey(key: unknown): void {
  if (key === undefined || (key instanceof Uint8Array && key.length === BYTES)) return;
  throw new NatterError('bad-input', `encryptionKey must be ${BYTES} bytes.`);
}

/** For a program that brings no key of its own. The caller holds the folder's lock. */
export function keyFromFile(folder: string): Uint8Array {
  const disk = new Disk(folder);
  try {
    const stored = disk.read(FILE);
    if (stored?.length === BYTES) return stored;
    if (stored) disk.setAside(FILE, 'move');
    const key = randomBytes(BYTES);
    disk.replace(FILE, key);
    return key;
  } catch (error) {
    throw storageError(error, folder);
  }
}
