/** Finding the messages that share code from a file. The path is indexed as an id without a conversation. */
import { codeIn } from '../../model/code/snippet';
import { LIMITS } from '../../model/limits';
import type { Reader } from '../edit';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';
import type { Catalogue } from '../storage/catalogue';
import { idHash } from '../storage/id-filter';
import { segmentFile } from '../storage/schema';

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

/** Newest first. Without a path, those about any file. With `from`, only the user's own and those in these conversations. */
export function discussing(
  { files, catalogue }: Reader,
  written = ANY_PATH,
  from?: string[],
): MessageRow[] {
  const path = written.normalize();
  return catalogue
    .segmentsWith(NO_CONVERSATION, path, LIMITS.discussions)
    .flatMap((segment) =>
      files.get(segmentFile(segment)).all<MessageRow>(
        `SELECT messages.* FROM ids JOIN messages USING (key) WHERE hash = ?1
           AND (?2 IS NULL OR direction = 'out' OR +conversation IN (SELECT value FROM json_each(?2)))
           ORDER BY at DESC LIMIT ?3`,
        [idHash(NO_CONVERSATION, path), from ? JSON.stringify(from) : null, LIMITS.discussions],
      ),
    )
    .filter((row) => pathsIn(row).some((one) => one === path || path === ANY_PATH))
    .sort((a, b) => comparePlaces(b, a))
    .slice(0, LIMITS.discussions);
}
