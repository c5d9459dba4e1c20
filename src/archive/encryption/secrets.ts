import type { SecretsChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';

export function writeSecrets({ files }: Edit, { rows, removed = [] }: SecretsChange): void {
  for (const name of removed) files.write(ACCOUNT, 'DELETE FROM vault WHERE name = ?', [name]);
  for (const row of rows) files.write(ACCOUNT, 'REPLACE INTO vault VALUES (?, ?)', row);
}

export function readSecrets(files: Files): string[] {
  const rows = files.get(ACCOUNT).all<{ sealed: string }>('SELECT sealed FROM vault');
  return rows.map(({ sealed }) => sealed);
}
