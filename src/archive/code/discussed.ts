/** Finding the messages that share code from a file. The path is indexed as an id without a conversation. */
import { codeIn } from '../../model/code/snippet';
import { LIMITS } from '../../model/limits';
import type { Reader } from '../edit';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';
import type { Catalogue } from '../storage/catalogue';
import { idHash } from '../storage/id-filter';
import { segmentFile } from '../storage/schema';

const NO_CONVERSATION = '';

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
  for (const path of new Set(pathsIn(row)))
    catalogue.addId({ conversation: NO_CONVERSATION, key: row.key }, path);
}

/** Newest first. */
export function discussing({ files, catalogue }: Reader, written: string): MessageRow[] {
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
    .filter((row) => pathsIn(row).includes(path))
    .sort((a, b) => comparePlaces(b, a))
    .slice(0, LIMITS.discussions);
}
