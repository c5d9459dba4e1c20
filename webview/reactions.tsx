import type { VNode } from 'preact';
import type { Reaction } from '../src/model/chat';
import { formatList, t } from '../src/model/l10n';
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
    <div class="reactions" role="group" aria-label={t('Reactions')}>
      {reactions.map(({ emoji, from, isMine }) => {
        const rest = from.length - MOST_NAMES;
        const more = rest > 0 ? [rest === 1 ? t('1 more') : t('{0} more', rest)] : [];
        const who = formatList([...from.slice(0, MOST_NAMES).map(nameOf), ...more]);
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
