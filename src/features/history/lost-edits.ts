/** An edit whose original is not stored waits while history is searched, and is then shown as a message. */
import { describeFault } from '../../model/log';
import type { LostEditsChange } from '../../model/storage/change';
import type { FeatureContext } from '../feature';

/** The original may arrive just after its edit, and one search serves many edits. */
const PAUSE_MS = 1000;

/** Call after searching an archive, or finding that there is none. */
export function showLostEdits(
  context: FeatureContext,
  search: Omit<LostEditsChange, 'kind'>,
): Promise<void> {
  context.accept([], [{ kind: 'lost-edits', ...search }]);
  return context.allStored();
}

/** `search` goes through a room's history, or without a room the account's. */
export function lostEdits(
  { envelopes, log, onLogout }: FeatureContext,
  search: (room: string | undefined) => Promise<void> | undefined,
): void {
  const due = new Map<string | undefined, NodeJS.Timeout>();

  function start(room: string | undefined): void {
    due.delete(room);
    search(room)?.catch((error: unknown) => log.info(describeFault('Fetching history', error)));
  }

  envelopes.on('stored', (committed) => {
    for (const { room } of committed.lostEdits) {
      if (!due.has(room)) due.set(room, setTimeout(start, PAUSE_MS, room).unref());
    }
  });
  // The next login searches anyway.
  onLogout(() => {
    due.forEach(clearTimeout);
    due.clear();
  });
}
