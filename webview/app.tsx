import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useReducer, useRef, useState } from 'preact/hooks';
import { t } from '../src/model/l10n';
import { splitOccupant } from '../src/model/rooms/room';
import { Button, Icon, type TextAreaHandle } from './controls';
import { Header } from './header';
import { MessageList } from './history/message-list';
import { moveFocus } from './history/scrolling';
import { listen, post, saveState } from './host';
import { summaryOf } from './messages/names';
import { avatarStyles } from './people/avatar';
import { RequestBar } from './people/request-bar';
import { MessagePopup } from './popup';
import { OccupantList } from './rooms/occupant-list';
import { FindBar } from './search/find-bar';
import { Composer } from './sending/composer';
import { INITIAL, isOnlyAlerts, reduce } from './state';

/** In a panel at least this wide, the list of occupants is shown by default. */
const WIDE_PX = 720;

export function App(): VNode {
  const [state, dispatch] = useReducer(reduce, INITIAL);
  const list = useRef<HTMLDivElement>(null);
  const box = useRef<TextAreaHandle>(null);
  const [wantsOccupants, setWantsOccupants] = useState(() => window.innerWidth >= WIDE_PX);
  const showsOccupants = wantsOccupants && state.header?.room?.state === 'joined';
  const { header, banner, error, started, following, missed, arrival } = state;

  const style = useMemo(() => avatarStyles(state), [state.avatars, state.occupantAvatars]);

  useLayoutEffect(() => {
    // When the editor focuses the panel, the cursor goes to the composer.
    window.addEventListener('focus', () => {
      if (document.activeElement === document.body) box.current?.focus();
    });
    const stop = listen((message) => {
      if (message.kind === 'identity') saveState(message.identity);
      dispatch(message);
    });
    post({ kind: 'ready' });
    return stop;
  }, []);

  /** Moves the focus to the last visible message, skipping the links and buttons in between. */
  const toHistory = (): boolean => list.current !== null && moveFocus(list.current, 'ArrowUp');

  function closeFind(): void {
    dispatch({ kind: 'close-find' });
    box.current?.focus();
  }

  /** The draft is kept, in case the server refuses the file too. */
  function sendAsFile(): void {
    post({
      kind: 'file',
      name: 'message.txt',
      bytes: new TextEncoder().encode(box.current?.value),
    });
    dispatch({ kind: 'error', text: '' });
  }

  function toEnd(): void {
    if (state.page.hasNewer) post({ kind: 'newest' });
    else list.current?.scrollTo({ top: list.current.scrollHeight });
    box.current?.focus();
  }

  return (
    <main style={style} onKeyDown={(event) => event.key === 'Escape' && box.current?.focus()}>
      {header && (
        <Header
          person={header}
          state={state}
          showsOccupants={showsOccupants}
          onToggleOccupants={() => setWantsOccupants(!wantsOccupants)}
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
      {header?.request && (
        <RequestBar
          name={header.name}
          note={header.request.note}
          onAnswer={() => box.current?.focus()}
        />
      )}
      {state.isFinding && (
        <FindBar list={list} page={state.page} room={header?.room} onClose={closeFind} />
      )}
      <div class="middle">
        <div class="history">
          <MessageList list={list} state={state} dispatch={dispatch} />
          {started && !following && (
            <div class="jump">
              <Button appearance={missed ? 'primary' : 'secondary'} onClick={toEnd}>
                {missed ? t('New messages') : t('Jump to latest')} <Icon name="arrow-down" />
              </Button>
            </div>
          )}
        </div>
        {showsOccupants && (
          <OccupantList roomPeople={state.roomPeople} occupantAvatars={state.occupantAvatars} />
        )}
      </div>
      {error && (
        <p class="error" role="alert">
          {error}{' '}
          {state.isTooLarge && (
            <button class="link" onClick={sendAsFile}>
              {t('Send as File')}
            </button>
          )}
        </p>
      )}
      <div hidden={isOnlyAlerts(state)}>
        <Composer box={box} state={state} dispatch={dispatch} onSent={toEnd} onLeave={toHistory} />
      </div>
      {isOnlyAlerts(state) && <p class="no-reply">{t('These are alerts, and take no reply.')}</p>}
      {state.popup && (
        <MessagePopup
          popup={state.popup}
          mayRemoveOthers={header?.room?.mayRemoveMessages ?? false}
          isSaved={state.saved.has(state.popup.message.id)}
          dispatch={dispatch}
        />
      )}
      <div class="for-readers" aria-live="polite">
        {arrival && (
          <p
            key={arrival.id}
          >{`${splitOccupant(arrival.from)[1] ?? header?.name ?? ''}: ${summaryOf(arrival)}`}</p>
        )}
      </div>
    </main>
  );
}
