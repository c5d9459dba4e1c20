import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { isFollowed } from '../../src/model/threads/thread';
import { Icon, IconButton, type TextAreaHandle } from '../controls';
import { PaneContext, post, type Pane } from '../host';
import { PaneView, usePaneState } from '../pane';
import type { State } from '../state';

const NARROW = '(max-width: 639px)';

/** Whether there is no room for a thread beside the conversation. */
export function useIsNarrow(): boolean {
  const [isNarrow, setNarrow] = useState(() => matchMedia(NARROW).matches);
  useLayoutEffect(() => {
    const query = matchMedia(NARROW);
    // A hidden page has no width.
    function update(): void {
      if (window.innerWidth > 0) setNarrow(query.matches);
    }
    query.addEventListener('change', update);
    return () => query.removeEventListener('change', update);
  }, []);
  return isNarrow;
}

interface Props {
  pane: Pane;
  /** It knows the people, and what else holds for the whole conversation. */
  conversation: State;
  box: RefObject<TextAreaHandle | null>;
  isCovering: boolean;
}

export function ThreadPane({ pane, conversation, box, isCovering }: Props): VNode {
  const [own, dispatch] = usePaneState(pane);
  const { header, avatars, names, occupantAvatars, saved, transfers, isFinding } = conversation;
  const { occupants } = conversation.roomPeople;
  const roomPeople = useMemo(() => ({ occupants, notes: own.roomPeople.notes }), [occupants]);
  const shared = { header, avatars, names, occupantAvatars, saved, isFinding, roomPeople };
  // What the hidden conversation would show of the user's actions here.
  const hidden = isCovering && { transfers, error: own.error || conversation.error };
  const { root } = own;
  const follows = root !== undefined && isFollowed(root);
  const close = (): void => post({ kind: 'close-thread' });

  /** Escape goes back one step: from the history to the composer, and from there to the conversation. */
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || event.isComposing) return;
    event.stopPropagation();
    if ((event.target as Element).closest('.composer')) close();
    else box.current?.focus();
  }

  return (
    <section class="pane thread" aria-label={t('Thread')} onKeyDown={onKeyDown}>
      <header class="thread-header">
        {isCovering && (
          <IconButton icon="arrow-left" label={t('Close Thread (Escape)')} onClick={close} />
        )}
        <h2>{t('Thread')}</h2>
        {root?.type === 'groupchat' && (
          <button
            class="count"
            title={follows ? t('Stop being told of replies') : t('Be told of replies')}
            onClick={() => post({ kind: 'follow', id: root.id, isFollowed: !follows })}
          >
            <Icon name={follows ? 'bell-slash' : 'bell'} />{' '}
            {follows ? t('Leave Thread') : t('Follow Thread')}
          </button>
        )}
        {!isCovering && (
          <IconButton icon="close" label={t('Close Thread (Escape)')} onClick={close} />
        )}
      </header>
      <PaneContext.Provider value={pane}>
        <PaneView state={{ ...own, ...shared, ...hidden }} dispatch={dispatch} box={box} />
      </PaneContext.Provider>
    </section>
  );
}
