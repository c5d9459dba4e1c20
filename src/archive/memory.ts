import type { Memory, MemoryChange } from '../model/storage/memory';
import type { Edit } from './edit';
import type { Files } from './storage/files';
import { ACCOUNT } from './storage/schema';

export function writeMemory({ files }: Pick<Edit, 'files'>, { values }: MemoryChange): void {
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) files.write(ACCOUNT, 'DELETE FROM memory WHERE name = ?', [name]);
    else files.write(ACCOUNT, 'REPLACE INTO memory VALUES (?, ?)', [name, JSON.stringify(value)]);
  }
}

export function readMemory(files: Files): Memory {
  const rows = files.get(ACCOUNT).all<{ name: string; json: string }>('SELECT * FROM memory');
  return Object.fromEntries(rows.map(({ name, json }) => [name, JSON.parse(json)]));
}
