import { createHash } from 'node:crypto';
import type { Disk } from './disk';

const FOLDER = 'avatars';

function sha1(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('hex');
}

/** Pictures, each in a file named by its SHA-1. */
export class Avatars {
  constructor(private readonly disk: Disk) {}

  /** One that has been damaged counts as absent, and so is fetched again. */
  read(hash: string): Uint8Array | undefined {
    const bytes = /^[\da-f]{40}$/.test(hash) ? this.disk.read(`${FOLDER}/${hash}`) : undefined;
    return bytes && sha1(bytes) === hash ? new Uint8Array(bytes) : undefined;
  }

  save(bytes: Uint8Array): void {
    this.disk.makeFolder(FOLDER);
    this.disk.replace(`${FOLDER}/${sha1(bytes)}`, bytes);
  }

  keepOnly(hashes: (string | undefined)[]): void {
    const wanted = new Set(hashes);
    for (const name of this.disk.exists(FOLDER) ? this.disk.list(FOLDER) : []) {
      if (!wanted.has(name)) this.disk.remove(`${FOLDER}/${name}`);
    }
  }
}
