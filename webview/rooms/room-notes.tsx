import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import type { RoomNote } from '../../src/model/rooms/room';

const line = ({ text }: RoomNote): VNode => <p dir="auto">{text}</p>;

function folded(moves: RoomNote[]): VNode {
  const counts = (['joined', 'left'] as const).flatMap((word) => {
    const { length } = moves.filter(({ kind }) => kind === word);
    if (length === 0) return [];
    if (word === 'joined') return length === 1 ? t('1 joined') : t('{0} joined', length);
    return length === 1 ? t('1 left') : t('{0} left', length);
  });
  return (
    <details>
      <summary>{counts.join(', ')}</summary>
      {moves.map(line)}
    </details>
  );
}

/** The room's events between two messages. Each run of joins and leaves collapses into one line. */
export function RoomNotes({ notes }: { notes: RoomNote[] }): VNode {
  const runs: (RoomNote | RoomNote[])[] = [];
  for (const note of notes) {
    const last = runs.at(-1);
    if (note.kind === 'other') runs.push(note);
    else if (Array.isArray(last)) last.push(note);
    else runs.push([note]);
  }
  return (
    <div class="notes">{runs.map((run) => (Array.isArray(run) ? folded(run) : line(run)))}</div>
  );
}
