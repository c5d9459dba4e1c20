import type { VNode } from 'preact';
import { useLayoutEffect, useReducer, useRef } from 'preact/hooks';
import type { ToPanel } from '../src/model/panel';
import { Composer } from './composer';
import { Button, Icon, type TextAreaHandle } from './controls';
import { Header } from './header';
import { listen, post, remember } from './host';
import { MessageList } from './message-list';
import { INITIAL, reduce } from './state';

export function App(): VNode {
  const [state, dispatch] = useReducer(reduce, INITIAL);
  const list = useRef<HTMLDivElement>(null);
  const box = useRef<TextAreaHandle>(null);
  const { header, banner, error, started, following, missed, arrival } = state;

  /** The composer keeps its own text, so that typing redraws nothing else. */
  function toComposer(message: ToPanel, composer: TextAreaHandle): void {
    if (message.kind === 'focus') composer.focus();
    if (message.kind === 'start') composer.value = message.draft;
    if (message.kind === 'error' && message.unsent !== undefined) {
      composer.value = [message.unsent, composer.value].filter((text) => text !== '').join('\n');
      post({ kind: 'draft', text: composer.value });
    }
  }

  useLayoutEffect(() => {
    // When the editor gives the panel the focus, that is for writing.
    window.addEventListener('focus', () => {
      if (document.activeElement === document.body) box.current?.focus();
    });
    const stop = listen((message) => {
      if (message.kind === 'identity') remember(message.identity);
      if (box.current) toComposer(message, box.current);
      dispatch(message);
    });
    post({ kind: 'ready' });
    return stop;
  }, []);

  function toEnd(): void {
    if (state.page.hasNewer) post({ kind: 'newest' });
    else list.current?.scrollTo({ top: list.current.scrollHeight });
    box.current?.focus();
  }

  function send(text: string): void {
    post({ kind: 'send', text });
    toEnd();
    dispatch({ kind: 'sending' });
  }

  return (
    <main onKeyDown={(event) => event.key === 'Escape' && box.current?.focus()}>
      {header && <Header person={header} enabled={started} />}
      <div role="status">
        {banner && (
          <p class="banner">
            <Icon name="info" /> <span>{banner}</span>
          </p>
        )}
      </div>
      <div class="history">
        <MessageList list={list} state={state} dispatch={dispatch} />
        {started && !following && (
          <Button class="jump" appearance={missed ? 'primary' : 'secondary'} onClick={toEnd}>
            {missed ? 'New messages' : 'Jump to latest'} <Icon name="arrow-down" />
          </Button>
        )}
      </div>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      <Composer box={box} name={header?.name ?? ''} enabled={started} onSend={send} />
      <div class="for-readers" aria-live="polite">
        {arrival && (
          <p key={arrival.id}>{`${header?.name ?? ''}: ${arrival.body.slice(0, 500)}`}</p>
        )}
      </div>
    </main>
  );
}
