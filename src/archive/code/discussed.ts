/** Finding the messages that share code from a file. The path is indexed as an id without a conversation. */
import { codeIn } from '../../model/code/snippet';
import { LIMITS } from '../../model/limits';
import type { Reader } from '../edit';
import { quotedBy } from '../messages/quotes';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';
import type { Catalogue } from '../storage/catalogue';
import { idHash } from '../storage/id-filter';
import { segmentFile } from '../storage/schema';
import { dependentsOf } from '../threads/settling';

const NO_CONVERSATION = '';
/** Every message that shares code from a file is indexed under this too. */
const ANY_PATH = '';

function pathsIn(row: MessageRow): string[] {
  if (!row.body.includes('```')) return [];
  return codeIn({ ...readDetails(row), body: row.body })
    .slice(0, LIMITS.snippets)
    .flatMap(({ source }) => source?.path.normalize() ?? []);
}

export function indexPaths(
  { catalogue }: { catalogue: Pick<Catalogue, 'addId'> },
  row: MessageRow,
): void {
  const paths = pathsIn(row);
  for (const path of new Set(paths.length > 0 ? [...paths, ANY_PATH] : []))
    catalogue.addId({ conversation: NO_CONVERSATION, key: row.key }, path);
}

/** Newest first. Without a path, those about any file. */
export function discussing({ files, catalogue }: Reader, written = ANY_PATH): MessageRow[] {
  const path = written.normalize();
  return catalogue
    .segmentsWith(NO_CONVERSATION, path, LIMITS.discussions)
    .flatMap((segment) =>
      files
        .get(segmentFile(segment))
        .all<MessageRow>(
          'SELECT messages.* FROM ids JOIN messages USING (key) WHERE hash = ? ORDER BY at DESC LIMIT ?',
          [idHash(NO_CONVERSATION, path), LIMITS.discussions],
        ),
    )
    .filter((row) => pathsIn(row).some((one) => one === path || path === ANY_PATH))
    .sort((a, b) => comparePlaces(b, a))
    .slice(0, LIMITS.discussions);
}

/** The newest of the messages that are in this one's thread or reply to it, oldest first. */
export function answersTo(reader: Reader, id: string): MessageRow[] {
  const root = reader.catalogue.row(id);
  const rows = new Map((root ? dependentsOf(reader, root) : []).map((row) => [row.key, row]));
  return [...rows.values()]
    .filter(
      (row) => readDetails(row).inThreadOf === id || quotedBy(reader, row, true)?.key === root?.key,
    )
    .sort(comparePlaces)
    .slice(-LIMITS.comments);
}
