import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { InboxRow, ToInbox } from '../../src/model/notifications/inbox';
import { Button, Icon } from '../controls';
import { moveFocus } from '../history/scrolling';
import { PaneContext, type Pane } from '../host';
import { timesIn } from '../messages/times';
import { InboxItem, itemOf } from './inbox-item';

type Listing = Extract<ToInbox, { kind: 'rows' }>;

export function Inbox({ pane }: { pane: Pane }): VNode {
  const [listing, setListing] = useState<Listing>();
  const [error, setError] = useState('');
  /** While one is being answered, the rows stay as they were, so that none moves under the user's hands. */
  const [answered, setAnswered] = useState<{ key: string; rows: InboxRow[] }>();
  const list = useRef<HTMLDivElement>(null);
  /** The row that had the focus last, and its position. */
  const focused = useRef({ key: '', index: 0 });
  const times = useMemo(() => timesIn(listing?.locale ?? 'en'), [listing?.locale]);
  const rows = answered?.rows ?? listing?.rows ?? [];

  /** When a row goes, the one that takes its place gets the focus. */
  function refocus(): void {
    const all = [...(list.current?.querySelectorAll<HTMLElement>('[data-id]') ?? [])];
    const { key, index } = focused.current;
    const reply = list.current?.querySelector<HTMLElement>('vscode-text-area');
    (reply ?? all.find(({ dataset }) => dataset.id === key) ?? all[index] ?? all.at(-1))?.focus();
  }

  function keepFocus(): void {
    if (document.hasFocus() && document.activeElement === document.body) refocus();
  }

  useLayoutEffect(() => {
    window.addEventListener('focus', keepFocus);
    const stop = pane.listen<ToInbox>((message) => {
      if (message.kind === 'rows') setListing(message);
      if (message.kind === 'rows' || message.kind === 'error')
        setError(message.kind === 'error' ? message.text : '');
      if (message.kind === 'focus') refocus();
    });
    return () => {
      window.removeEventListener('focus', keepFocus);
      stop();
    };
  }, []);
  useLayoutEffect(keepFocus, [listing, answered]);

  function onKeyDown(event: KeyboardEvent): void {
    const isOnRow = (event.target as Element).matches('[data-id]');
    if (isOnRow && list.current && moveFocus(list.current, event.key)) event.preventDefault();
  }

  function markAllDone(): void {
    setAnswered(undefined);
    for (const row of rows) pane.post({ kind: 'done', ...itemOf(row) });
  }

  return (
    <main class="inbox">
      <header class="header">
        <Icon name="inbox" />
        <div class="who">
          <h1>{t('Inbox')}</h1>
        </div>
        {rows.length > 0 && (
          <Button appearance="secondary" onClick={markAllDone}>
            {t('Mark All Done')}
          </Button>
        )}
      </header>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      <div ref={list} class="items" role="feed" aria-label={t('Inbox')} onKeyDown={onKeyDown}>
        <PaneContext.Provider value={pane}>
          {rows.map((row, index) => (
            <InboxItem
              key={row.key}
              row={row}
              times={times}
              sendsWithCtrl={listing?.sendsWithCtrl ?? false}
              isAnswering={row.key === answered?.key}
              onAnswering={(isOn) => setAnswered(isOn ? { key: row.key, rows } : undefined)}
              onFocus={() => (focused.current = { key: row.key, index })}
            />
          ))}
        </PaneContext.Provider>
        {listing && rows.length === 0 && (
          <div class="empty" role="status">
            <Icon name="check-all" />
            <h2>{t('Nothing is waiting for you')}</h2>
            <p>
              {t(
                'Direct messages, mentions, replies and the threads that you follow come here until you have read them.',
              )}
            </p>
          </div>
        )}
      </div>
    </main>
  );
}
