import type { VNode } from 'preact';
import { formatList, t } from '../../src/model/l10n';
import type { ChatMessage, Reaction } from '../../src/model/messages/chat';
import { InClear } from '../encryption/encryption-tag';
import { post } from '../host';
import type { NameOf } from './names';

const MOST_NAMES = 20;

export function Reactions({
  message: { id, encryption },
  reactions,
  nameOf,
}: {
  message: ChatMessage;
  reactions: Reaction[];
  nameOf: NameOf;
}): VNode {
  return (
    <div class="reactions" role="group" aria-label={t('Reactions')}>
      {reactions.map(({ emoji, from, isMine, isEncrypted }) => {
        const rest = from.length - MOST_NAMES;
        const more = rest > 0 ? [rest === 1 ? t('1 more') : t('{0} more', rest)] : [];
        const who = formatList([...from.slice(0, MOST_NAMES).map(nameOf), ...more]);
        const isInClear = encryption !== undefined && !isEncrypted;
        const label = `${emoji} ${from.length}: ${who}`;
        return (
          <button
            key={emoji}
            title={who}
            aria-label={isInClear ? t('{0}, not encrypted', label) : label}
            aria-pressed={isMine}
            onClick={() => post({ kind: 'react', id, emoji, isOn: !isMine })}
          >
            {emoji} {from.length}
            {isInClear && <InClear what={t('Not encrypted')} />}
          </button>
        );
      })}
    </div>
  );
}
