import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { LIMITS } from '../../src/model/limits';
import type { Page } from '../../src/model/panel/panel';
import type { Room } from '../../src/model/rooms/room';
import { describeSearch } from '../../src/model/search/describe';
import { readSearch } from '../../src/model/search/search';
import { IconButton } from '../controls';
import { listen, post } from '../host';

interface Props {
  page: Page;
  room: Room | undefined;
  onClose: () => void;
}

/** Uses CSS highlights rather than changing the DOM, which other components render. */
function highlightMatches(text: string): void {
  const wanted = readSearch(text)
    .terms.filter(({ isExcluded }) => !isExcluded)
    .map((term) => term.text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, '\\s+'));
  const ranges: Range[] = [];
  const pattern = new RegExp(wanted.join('|') || '(?!)', 'giu');
  for (const body of document.querySelectorAll('.log :is(.body, .subject)')) {
    const textNodes = document.createTreeWalker(body, NodeFilter.SHOW_TEXT);
    for (let node; (node = textNodes.nextNode()) && ranges.length < 2000;) {
      for (const { 0: word, index } of (node as Text).data.matchAll(pattern)) {
        const range = new Range();
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        ranges.push(range);
      }
    }
  }
  CSS.highlights.set('found', new Highlight(...ranges));
}

/** Searches all of the conversation's history, not only the messages that the panel holds. */
export function FindBar({ page, room, onClose }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [found, setFound] = useState({ text: '', ids: [] as string[], at: 0 });
  const { text, ids, at } = found;
  const [fetch, setFetch] = useState<{ isRunning?: boolean; failure?: string }>({});

  function go(to: typeof found): void {
    setFound(to);
    const id = to.ids[to.at];
    if (id !== undefined) post({ kind: 'go', id });
  }
  const step = (by: number): void =>
    go({ ...found, at: (at + by + ids.length) % (ids.length || 1) });

  useLayoutEffect(() => {
    input.current?.focus();
    const stop = listen((message) => {
      if (message.kind === 'open-find') input.current?.select();
      if (message.kind === 'fetched') {
        setFetch({ failure: message.failure });
        post({ kind: 'find', text: input.current?.value ?? '' });
      }
      if (message.kind === 'found' && message.text === input.current?.value)
        go({ ...message, at: 0 });
    });
    return () => {
      stop();
      CSS.highlights.delete('found');
    };
  }, []);
  useEffect(() => {
    highlightMatches(text);
    // A match may be in a thread, which opens beside the page.
    const observer = new MutationObserver(() => highlightMatches(text));
    const panes = document.querySelector('.panes');
    if (panes && text) observer.observe(panes, { childList: true, subtree: true });
    return () => observer.disconnect();
  }, [text, page]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.isComposing) return;
    if (event.key === 'Escape') onClose();
    else if (event.key === 'Enter' && event.target === input.current) step(event.shiftKey ? -1 : 1);
  }

  function fetchOlder(): void {
    setFetch({ isRunning: true });
    post({ kind: 'fetch-history' });
    input.current?.focus();
  }

  // Plain words need no explanation.
  const understood = /^[\p{L}\p{N}\s]*$/u.test(text) ? '' : describeSearch(readSearch(text));
  const total = `${ids.length}${ids.length === LIMITS.foundInConversation ? '+' : ''}`;
  return (
    <div class="find" role="search" onKeyDown={onKeyDown}>
      <input
        ref={input}
        aria-label={t('Find in conversation')}
        placeholder={t('Find')}
        onInput={({ currentTarget }) => post({ kind: 'find', text: currentTarget.value })}
      />
      <span role="status">
        {text.trim() && (ids.length ? t('{0} of {1}', at + 1, total) : t('No results'))}
      </span>
      <IconButton icon="arrow-up" label={t('Older Match (Enter)')} onClick={() => step(1)} />
      <IconButton
        icon="arrow-down"
        label={t('Newer Match (Shift+Enter)')}
        onClick={() => step(-1)}
      />
      <IconButton icon="close" label={t('Close (Escape)')} onClick={onClose} />
      {understood && <p class="hint">{understood}</p>}
      {text.trim() && room?.hasOlder && (
        <p class="hint" role="alert">
          {fetch.isRunning
            ? t('Fetching older messages…')
            : (fetch.failure ??
              t('Older messages are still on the server, and were not searched.'))}{' '}
          {!fetch.isRunning && room.state === 'joined' && (
            <button class="link" onClick={fetchOlder}>
              {t('Fetch Them')}
            </button>
          )}
        </p>
      )}
    </div>
  );
}
