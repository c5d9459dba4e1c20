import type { RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { LIMITS } from '../../src/model/limits';
import type { Page } from '../../src/model/panel/panel';
import { readSearch } from '../../src/model/search/search';
import { IconButton } from '../controls';
import { listen, post } from '../host';

interface Props {
  list: RefObject<HTMLElement | null>;
  page: Page;
  onClose: () => void;
}

/** Uses CSS highlights rather than changing the DOM, which other components render. */
function highlightMatches(list: HTMLElement, text: string): void {
  const words = readSearch(text).words.match(/[\p{L}\p{N}\p{M}]+/gu);
  const ranges: Range[] = [];
  const pattern = new RegExp(words?.join('|') ?? '(?!)', 'giu');
  for (const body of list.querySelectorAll('.body, .subject')) {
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
export function FindBar({ list, page, onClose }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [found, setFound] = useState({ text: '', ids: [] as string[], at: 0 });
  const { text, ids, at } = found;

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
      if (message.kind === 'found' && message.text === input.current?.value)
        go({ ...message, at: 0 });
    });
    return () => {
      stop();
      CSS.highlights.delete('found');
    };
  }, []);
  useEffect(() => {
    if (list.current) highlightMatches(list.current, text);
  }, [text, page]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.isComposing) return;
    if (event.key === 'Escape') onClose();
    else if (event.key === 'Enter' && event.target === input.current) step(event.shiftKey ? -1 : 1);
  }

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
    </div>
  );
}
