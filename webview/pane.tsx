import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useLayoutEffect, useReducer, useRef } from 'preact/hooks';
import { t } from '../src/model/l10n';
import { messageOf } from '../src/model/sending/draft';
import type { ToPanel } from '../src/view/panel/requests';
import { AgentDraft } from './agents/agent-draft';
import { Button, Icon, type TextAreaHandle } from './controls';
import { MessageList } from './history/message-list';
import { moveFocus } from './history/scrolling';
import { usePane, type Pane } from './host';
import { namesIn, summaryOf } from './messages/names';
import { MessagePopup } from './popup';
import { Composer } from './sending/composer';
import { INITIAL, isOnlyAlerts, reduce, type Action, type State } from './state';

export function usePaneState({ listen, thread }: Pane): [State, (action: Action) => void] {
  const [state, dispatch] = useReducer(reduce, { ...INITIAL, thread });
  useLayoutEffect(() => listen((message: ToPanel) => dispatch(message)), []);
  return [state, dispatch];
}

interface Props {
  state: State;
  dispatch: (action: Action) => void;
  box: RefObject<TextAreaHandle | null>;
  /** Floats over the top of the list. */
  above?: ComponentChildren;
  beside?: ComponentChildren;
}

/** A list of messages and its composer: a conversation's, or a thread's. */
export function PaneView({ state, dispatch, box, above, beside }: Props): VNode {
  const { post } = usePane();
  const list = useRef<HTMLDivElement>(null);
  const { header, error, started, following, missed, arrival } = state;

  /** Moves the focus to the last visible message, skipping the links and buttons in between. */
  const toHistory = (): boolean => list.current !== null && moveFocus(list.current, 'ArrowUp');

  /** The draft is kept, in case the server refuses the file too. */
  function sendAsFile(): void {
    const text = messageOf({ words: box.current?.value ?? '', cards: state.cards });
    post({ kind: 'file', name: 'message.txt', bytes: new TextEncoder().encode(text) });
    dispatch({ kind: 'error', text: '' });
  }

  function hideAgentDraft(): void {
    dispatch({ kind: 'agent-draft', text: '' });
    box.current?.focus();
  }

  function toEnd(): void {
    if (state.page.hasNewer) post({ kind: 'newest' });
    else list.current?.scrollTo({ top: list.current.scrollHeight });
    box.current?.focus();
  }

  return (
    <>
      <div class="middle">
        <div class="history">
          <MessageList list={list} state={state} dispatch={dispatch} />
          {above}
          {started && !following && (
            <div class="jump">
              <Button appearance={missed ? 'primary' : 'secondary'} onClick={toEnd}>
                {missed ? t('New messages') : t('Jump to latest')} <Icon name="arrow-down" />
              </Button>
            </div>
          )}
        </div>
        {beside}
      </div>
      {/* An empty string would be a node, and Preact would then move the composer, which loses the focus. */}
      {!!error && (
        <p class="error" role="alert">
          {error}{' '}
          {state.isTooLarge && (
            <button class="link" onClick={sendAsFile}>
              {t('Send as File')}
            </button>
          )}
        </p>
      )}
      {started && !!state.agentDraft && (
        <AgentDraft
          text={state.agentDraft}
          mayAdd={state.target?.kind !== 'edit' && !isOnlyAlerts(state)}
          onSettled={hideAgentDraft}
        />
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
          isInThread={state.thread !== undefined}
          dispatch={dispatch}
        />
      )}
      <div class="for-readers" aria-live="polite">
        {arrival && (
          <p key={arrival.id}>{`${namesIn(state)(arrival.from)}: ${summaryOf(arrival)}`}</p>
        )}
      </div>
    </>
  );
}
