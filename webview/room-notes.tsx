import type { VNode } from 'preact';
import type { RoomNote } from '../src/model/room';

/** What happened between two messages. Joins and leaves fold into one line. */
export function RoomNotes({ notes }: { notes: RoomNote[] }): VNode {
  const moves = notes.filter(({ kind }) => kind !== 'other');
  const counts = (['joined', 'left'] as const).flatMap((word) => {
    const { length } = moves.filter(({ kind }) => kind === word);
    return length > 0 ? `${length} ${word}` : [];
  });
  const line = ({ text }: RoomNote): VNode => <p dir="auto">{text}</p>;
  return (
    <div class="notes">
      {moves.length > 0 && (
        <details>
          <summary>{counts.join(', ')}</summary>
          {moves.map(line)}
        </details>
      )}
      {notes.filter(({ kind }) => kind === 'other').map(line)}
    </div>
  );
}
