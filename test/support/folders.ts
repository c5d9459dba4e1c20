import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that lasts as long as the test. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'natter-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Every file below the folder, by relative path, with its bytes as Latin-1 text. */
export function contentsOf(folder) {
  const contents = {};
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    try {
      const path = join(folder, name);
      if (statSync(path).isFile()) contents[name] = readFileSync(path, 'latin1');
    } catch (error) {
      // A running program may have removed it meanwhile, as SQLite does with its journal.
      if (error.code !== 'ENOENT') throw error;
    }
  }
  return contents;
}

export function copyFolder(original) {
  const folder = tempFolder();
  cpSync(original, folder, { recursive: true });
  return folder;
}

/** `where` is an offset, or a text that the file has. */
export function flipBit(path, where, bit = 0) {
  const bytes = readFileSync(path);
  const at = typeof where === 'string' ? bytes.indexOf(where) : where;
  if (at < 0 || at >= bytes.length) throw new Error(`${path} has no ${where}.`);
  bytes[at] ^= 1 << bit;
  writeFileSync(path, bytes);
}

/** The files below the folder that have this text. */
export const filesWith = (folder, text) =>
  Object.entries(contentsOf(folder)).flatMap(([name, bytes]) => (bytes.includes(text) ? name : []));

/** One of Node's own errors, such as `EBUSY`. */
export const systemError = (code, message = code) => Object.assign(new Error(message), { code });
