import type { VNode } from 'preact';
import type { Reaction } from '../src/model/chat';
import { post } from './host';
import type { NameOf } from './names';

const MOST_NAMES = 20;

export function Reactions({
  id,
  reactions,
  nameOf,
}: {
  id: string;
  reactions: Reaction[];
  nameOf: NameOf;
}): VNode {
  return (
    <div class="reactions" role="group" aria-label="Reactions">
      {reactions.map(({ emoji, from, isMine }) => {
        const more = from.length > MOST_NAMES ? [`${from.length - MOST_NAMES} more`] : [];
        const who = [...from.slice(0, MOST_NAMES).map(nameOf), ...more].join(', ');
        return (
          <button
            key={emoji}
            title={who}
            aria-label={`${emoji} ${from.length}: ${who}`}
            aria-pressed={isMine}
            onClick={() => post({ kind: 'react', id, emoji, isOn: !isMine })}
          >
            {emoji} {from.length}
          </button>
        );
      })}
    </div>
  );
}
