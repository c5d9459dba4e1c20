import type { ReadChange } from '../model/change';
import type { Catalogue } from './catalogue';
import type { Edit } from './edit';
import type { Files } from './files';
import { comparePlaces, type MessageRow } from './rows';
import { segmentFile } from './schema';

const END = { at: Number.MAX_SAFE_INTEGER, seq: 0, key: 0 };
const UNREAD_UP_TO = 'conversation = ? AND unread AND (at, seq, key) <= (?, ?, ?)';

export function markRead(edit: Edit, { conversation, upTo }: ReadChange): void {
  const { catalogue, files } = edit;
  const last = upTo === undefined ? END : catalogue.row(upTo);
  if (!last) return;

  const values = [conversation, last.at, last.seq, last.key];
  for (const stretch of catalogue.stretches(conversation)) {
    if (stretch.unread === 0 || stretch.first_at > last.at) continue;
    const file = segmentFile(stretch.segment);
    const count = files
      .get(file)
      .number(`SELECT count(*) FROM messages WHERE ${UNREAD_UP_TO}`, values);
    if (!count) continue;
    files.write(file, `UPDATE messages SET unread = 0 WHERE ${UNREAD_UP_TO}`, values);
    catalogue.extend({ ...stretch, unread: -count });
    edit.changedConversation(conversation);
    edit.amend((row) =>
      row.conversation === conversation && comparePlaces(row, last) <= 0
        ? { ...row, unread: 0 }
        : row,
    );
  }
}

export function firstUnread(
  files: Files,
  catalogue: Catalogue,
  conversation: string,
): MessageRow | undefined {
  return catalogue
    .stretches(conversation)
    .filter((stretch) => stretch.unread > 0)
    .flatMap(({ segment }) =>
      files
        .get(segmentFile(segment))
        .all<MessageRow>(
          'SELECT * FROM messages WHERE conversation = ? AND unread ORDER BY at, seq, key LIMIT 1',
          [conversation],
        ),
    )
    .sort(comparePlaces)[0];
}
