import type { DraftChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';

export function writeDraft({ files }: Edit, { conversation, text }: DraftChange): void {
  if (text === readDraft(files, conversation)) return;
  if (text === '')
    files.write(ACCOUNT, 'DELETE FROM drafts WHERE conversation = ?', [conversation]);
  else files.write(ACCOUNT, 'REPLACE INTO drafts VALUES (?, ?)', [conversation, text]);
}

export function readDraft(files: Files, conversation: string): string {
  const [draft] = files
    .get(ACCOUNT)
    .all<{ text: string }>('SELECT text FROM drafts WHERE conversation = ?', [conversation]);
  return draft?.text ?? '';
}

/** Without those of threads, whose keys hold local ids. */
export function readDrafts(files: Files): [conversation: string, text: string][] {
  return files
    .get(ACCOUNT)
    .all<{ conversation: string; text: string }>(
      'SELECT conversation, text FROM drafts WHERE NOT instr(conversation, char(10))',
    )
    .map(({ conversation, text }) => [conversation, text]);
}
