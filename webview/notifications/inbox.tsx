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
  /** The row that is being answered stays, even if it is read elsewhere meanwhile. */
  const [answered, setAnswered] = useState<InboxRow>();
  const list = useRef<HTMLDivElement>(null);
  /** The position of the row that had the focus last. */
  const focused = useRef(0);
  const times = useMemo(() => timesIn(listing?.locale ?? 'en'), [listing?.locale]);

  const listed = listing?.rows ?? [];
  const rows =
    answered && !listed.some(({ key }) => key === answered.key) ? [answered, ...listed] : listed;

  /** When a row goes, the one that takes its place gets the focus. */
  function refocus(): void {
    const all = [...(list.current?.querySelectorAll<HTMLElement>('[data-id]') ?? [])];
    (all[focused.current] ?? all.at(-1))?.focus();
  }
  const keepFocus = (): void =>
    void (document.hasFocus() && document.activeElement === document.body && refocus());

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
    for (const row of listed) pane.post({ kind: 'done', ...itemOf(row) });
  }

  return (
    <main class="inbox">
      <header class="header">
        <Icon name="inbox" />
        <div class="who">
          <h1>{t('Inbox')}</h1>
        </div>
        {listed.length > 0 && (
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
              onAnswering={(isOn) =>
                setAnswered((old) => (isOn ? row : old?.key === row.key ? undefined : old))
              }
              onFocus={() => (focused.current = index)}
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
