import { join } from 'node:path';
import { accountFolder } from '../account/folder';
import type { Build } from './wire';

/** Defined by scripts/build.mjs. */
declare const NATTER_BUILD: Build;

export function thisBuild(): Build {
  // The frames between windows are in V8's encoding, which may change with the editor.
  return { ...NATTER_BUILD, id: `${NATTER_BUILD.id} ${process.versions.v8}` };
}

/** The folder is inside the account's, so that it is deleted with the account. */
export function iconFolder(storageDir: string, address: string): string {
  return join(accountFolder(storageDir, address), 'icons');
}
