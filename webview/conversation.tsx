import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { t } from '../src/model/l10n';
import { Button, Icon, type TextAreaHandle } from './controls';
import { Header } from './header';
import { PaneContext, post, type Pane } from './host';
import { PaneView, usePaneState } from './pane';
import { avatarStyles } from './people/avatar';
import { RequestBar } from './people/request-bar';
import { StrangerBar } from './people/stranger-bar';
import { OccupantList } from './rooms/occupant-list';
import { FindBar } from './search/find-bar';
import { isOnlyInvitations } from './state';
import { ThreadPane, useIsNarrow } from './threads/thread-pane';

/** In a panel at least this wide, the list of occupants is shown by default. */
const WIDE_PX = 720;

/** The user's choice holds for the next room too. */
let showedOccupants: boolean | undefined;

export function Conversation({ pane, thread }: { pane: Pane; thread: Pane | undefined }): VNode {
  const [state, dispatch] = usePaneState(pane);
  const box = useRef<TextAreaHandle>(null);
  const threadBox = useRef<TextAreaHandle>(null);
  const [wantsOccupants, setWantsOccupants] = useState(
    () => showedOccupants ?? window.innerWidth >= WIDE_PX,
  );
  const showsOccupants = wantsOccupants && !thread && state.header?.room?.state === 'joined';
  const isCovered = useIsNarrow() && thread !== undefined;
  const { header, banner, unreadInThread } = state;
  const style = useMemo(() => avatarStyles(state), [state.avatars, state.occupantAvatars]);

  const latest = useRef({ isCovered, thread });
  latest.current = { isCovered, thread };
  const wasInThread = useRef(false);

  /** The cursor goes back to where the user was, so that an answer for a thread does not go to the room. */
  function focusComposer(): void {
    const isForThread = latest.current.thread && (latest.current.isCovered || wasInThread.current);
    (isForThread ? threadBox : box).current?.focus();
  }

  function notePane({ target }: FocusEvent): void {
    wasInThread.current = (target as Element).closest('.thread') !== null;
  }

  useLayoutEffect(() => {
    // When the editor focuses the panel, the cursor goes to the composer.
    function onFocus(): void {
      if (document.activeElement === document.body) focusComposer();
    }
    window.addEventListener('focus', onFocus);
    const stop = pane.listen(({ kind }) => {
      if (!latest.current.isCovered) return;
      if (kind === 'focus') focusComposer();
      if (kind === 'around' || kind === 'unread' || kind === 'compose')
        post({ kind: 'close-thread' });
    });
    return () => {
      window.removeEventListener('focus', onFocus);
      stop();
    };
  }, []);

  useLayoutEffect(() => {
    if (thread) post({ kind: 'covering', isCovering: isCovered });
    // A thread that had the focus has closed.
    else if (document.hasFocus() && document.activeElement === document.body) focusComposer();
  }, [isCovered, thread]);

  function closeFind(): void {
    dispatch({ kind: 'close-find' });
    focusComposer();
  }

  function toggleOccupants(): void {
    setWantsOccupants((showedOccupants = !showsOccupants));
    if (thread) post({ kind: 'close-thread' });
  }

  return (
    <main style={style} onKeyDown={(event) => event.key === 'Escape' && focusComposer()}>
      {header && (
        <Header
          person={header}
          state={state}
          showsOccupants={showsOccupants}
          onToggleOccupants={toggleOccupants}
        />
      )}
      <div role="status">
        {banner?.text && (
          <p class={`banner ${banner.isWarning ? 'warning' : ''}`}>
            <Icon name={banner.isWarning ? 'warning' : 'info'} /> <span>{banner.text}</span>
            {banner.button && (
              <Button
                appearance="secondary"
                onClick={() => post(banner.request ?? { kind: 'next-step' })}
              >
                {banner.button}
              </Button>
            )}
          </p>
        )}
      </div>
      {header?.request ? (
        <RequestBar name={header.name} note={header.request.note} onAnswer={focusComposer} />
      ) : (
        header?.isStranger &&
        state.started &&
        !isOnlyInvitations(state) && <StrangerBar onAdd={focusComposer} />
      )}
      {state.isFinding && <FindBar page={state.page} room={header?.room} onClose={closeFind} />}
      <div class={`panes ${isCovered ? 'covered' : ''}`} onFocusIn={notePane}>
        <div class="pane" inert={isCovered}>
          <PaneContext.Provider value={pane}>
            <PaneView
              state={isCovered ? { ...state, inView: false } : state}
              dispatch={dispatch}
              box={box}
              above={
                unreadInThread &&
                unreadInThread.inThreadOf !== thread?.thread && (
                  <div class="jump to-thread">
                    <Button
                      onClick={() =>
                        post({ kind: 'open-thread', id: unreadInThread.inThreadOf ?? '' })
                      }
                    >
                      {t('New in a thread')} <Icon name="comment-discussion" />
                    </Button>
                  </div>
                )
              }
              beside={showsOccupants && <OccupantList {...state} />}
            />
          </PaneContext.Provider>
        </div>
        {thread && (
          <ThreadPane
            key={thread}
            pane={thread}
            conversation={state}
            box={threadBox}
            isCovering={isCovered}
          />
        )}
      </div>
    </main>
  );
}
