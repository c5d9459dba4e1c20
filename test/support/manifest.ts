import { readFileSync } from 'node:fs';

const read = (file, reviver?) => JSON.parse(readFileSync(file, 'utf8'), reviver);

/** The manifest's English, by key. */
export const STRINGS = read('package.nls.json');

/** The key in a `%key%`. */
export const keyIn = (value) =>
  typeof value === 'string' ? /^%(.+)%$/.exec(value)?.[1] : undefined;

/** package.json as it is written. */
export const RAW_MANIFEST = read('package.json');

/** package.json as the editor reads it in English. */
export const MANIFEST = read('package.json', (_, value) => STRINGS[keyIn(value)] ?? value);
