/** Makes and restores a backup. Its records are the owner's address, pages of messages, and the other state. */
import { errorText } from '../../features/files/transfers';
import type {
  BackedUpMessage,
  BackedUpState,
  BackupSummary,
  BackupWatch,
  RestoreSummary,
} from '../../model/backup/backup';
import { t } from '../../model/l10n';
import { badInput, NatterError, systemCode } from '../../model/problem';
import type { Change } from '../../model/storage/change';
import type { Parts } from '../parts';
import { BackupFile, writeBackupFile } from './backup-file';
import { BackupSpans } from './backup-spans';

interface BackupRecord {
  address?: string;
  messages?: BackedUpMessage[];
  state?: BackedUpState;
}

/** A backup that has passed its integrity check. The caller must close `file`. */
export interface CheckedBackup {
  address: string;
  state: BackedUpState;
  file: BackupFile;
}

/** One page's messages: those that were already stored, and those that were added. */
interface Restored {
  found: BackedUpMessage[];
  added: BackedUpMessage[];
}

/** The fraction of a restore's progress that the integrity check accounts for. */
const CHECK_SHARE = 0.05;

function explain(error: unknown, sentence: (why: string) => string): unknown {
  const isSystemError = !(error instanceof NatterError) && systemCode(error) !== undefined;
  return isSystemError ? new NatterError('storage', sentence(errorText(error))) : error;
}

function stopIfCancelled({ signal }: BackupWatch, message: string): void {
  if (signal?.aborted) throw new NatterError('declined', message);
}

export async function backUp(
  parts: Parts,
  file: string,
  passphrase: string,
  watch: BackupWatch,
): Promise<BackupSummary> {
  if (passphrase === '') throw badInput(t('A backup needs a passphrase.'));
  const { archive, connection, inbox } = parts;
  const summary = { address: connection.jid.toString(), messages: 0 };
  const checkCancelled = (): void =>
    stopIfCancelled(watch, t('The backup was cancelled. No file was made.'));

  async function* records(): AsyncGenerator<BackupRecord> {
    await inbox.stored();
    const state = await stateOf(parts);
    const spans = new BackupSpans(
      (await archive.call('memory')).syncCursor,
      parts.features.encryption.lastUsedAt(),
    );
    yield { address: summary.address };
    for (
      let page = await archive.call('backupPage', 0);
      page;
      page = await archive.call('backupPage', page.after)
    ) {
      checkCancelled();
      for (const message of page.messages) spans.add(message);
      summary.messages += page.messages.length;
      yield { messages: page.messages };
      watch.onProgress?.(page.done);
    }
    checkCancelled();
    yield { state: { ...state, spans: spans.all() } };
  }

  await writeBackupFile(file, passphrase, records()).catch((error: unknown) => {
    throw explain(error, (why) => t('The backup {0} cannot be written. {1}', file, why));
  });
  return summary;
}

async function stateOf({ archive, features }: Parts): Promise<Omit<BackedUpState, 'spans'>> {
  return {
    ...features.encryption.backUp(),
    drafts: await archive.call('drafts'),
    rooms: features.rooms.all().map(({ saved }) => saved),
    notify: features.notifyLevels.all(),
  };
}

/** Reads the whole file and changes nothing. `checkOwner` throws to refuse the backup. */
export async function checkBackup(
  path: string,
  passphrase: string,
  checkOwner: (address: string) => void | Promise<void>,
  watch: BackupWatch,
): Promise<CheckedBackup> {
  let file: BackupFile | undefined;
  try {
    file = await BackupFile.open(path, passphrase);
    let address: string | undefined;
    let readLast = (): Promise<unknown> => Promise.resolve({});
    for await (const record of file.records()) {
      stopIfCancelled(watch, t('Restoring was cancelled. Nothing has changed.'));
      if (address === undefined) {
        address = String(((await record.read()) as BackupRecord).address);
        await checkOwner(address);
      }
      readLast = () => record.read();
      watch.onProgress?.(record.done * CHECK_SHARE);
    }
    const { state } = (await readLast()) as BackupRecord;
    if (address === undefined || !state)
      throw new NatterError('bad-backup', t('{0} is not a backup of Natter.', path));
    return { address, state, file };
  } catch (error) {
    await file?.close();
    throw explain(error, (why) => t('The backup {0} cannot be read. {1}', path, why));
  }
}

export function otherAccount(file: string, owner: string, wanted: string): NatterError {
  return new NatterError(
    'other-account',
    t('{0} is a backup of another account: of {1}, not of {2}.', file, owner, wanted),
  );
}

/** Restores encryption modes and trust before messages. An interrupted restore can safely be repeated. */
export async function restore(
  parts: Parts,
  backup: CheckedBackup,
  watch: BackupWatch,
): Promise<RestoreSummary> {
  const summary = { address: backup.address, messages: 0, added: 0 };
  try {
    await restoreState(parts, backup.state);
    let before: Restored = { found: [], added: [] };
    for await (const record of backup.file.records()) {
      stopIfCancelled(
        watch,
        t('Restoring was cancelled. What was restored so far stays. Restore again for the rest.'),
      );
      const { messages = [] } = (await record.read()) as BackupRecord;
      const changes = messages.map((message): Change => ({ kind: 'restored', message }));
      // Bypasses `parts.commit`, so that panels are notified only once, at the end.
      const { newIndexes } = await parts.archive.call('commit', changes);
      const isNew = new Set(newIndexes);
      const now = {
        found: messages.filter((_, index) => !isNew.has(index)),
        added: messages.filter((_, index) => isNew.has(index)),
      };
      await parts.archive.call('commit', orderOfTies(before, now));
      before = now;
      summary.messages += messages.length;
      summary.added += newIndexes.length;
      watch.onProgress?.(CHECK_SHARE + record.done * (1 - CHECK_SHARE));
    }
    return summary;
  } finally {
    parts.emit({ kind: 'reload', isAnywhere: true });
  }
}

/** Some servers give times to the second, and then only the backup knows which message came first. */
function orderOfTies(...pages: Restored[]): Change[] {
  const timeOf = ({ conversation, at }: BackedUpMessage): string => `${at} ${conversation}`;
  const times = new Set(pages.flatMap(({ added }) => added.map(timeOf)));
  return pages
    .flatMap(({ found }) => found.filter((message) => times.has(timeOf(message))))
    .map((message) => ({ kind: 'restored-order', message }));
}

async function restoreState(
  { archive, features, inbox }: Parts,
  state: BackedUpState,
): Promise<void> {
  for (const room of state.rooms) features.rooms.adopt(room);
  features.encryption.restore(state);
  const drafts = new Map(await archive.call('drafts'));
  inbox.accept(
    [],
    [
      ...state.drafts
        .filter(([conversation]) => !drafts.has(conversation))
        .map(([conversation, text]): Change => ({ kind: 'draft', conversation, text })),
      ...state.spans.map(([conversation, span]): Change => ({
        kind: 'restored-span',
        conversation,
        span,
      })),
    ],
  );
  await inbox.stored();
  const levels = new Map(features.notifyLevels.all());
  for (const [address, level] of state.notify) {
    if (!levels.has(address) && !features.rooms.get(address))
      await features.notifyLevels.set(address, level);
  }
}
