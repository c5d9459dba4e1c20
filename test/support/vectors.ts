import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FOLDER = join(import.meta.dirname, '../../../shared/vectors');

/** Other people's test data, which lies beside the repository. `undefined` where it does not. */
export function readVectors<Data>(name: string): Data | undefined {
  const path = join(FOLDER, name);
  return existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8')) as Data) : undefined;
}
