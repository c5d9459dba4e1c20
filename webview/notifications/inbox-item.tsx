import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { InboxRow, ToInbox } from '../../src/model/notifications/inbox';
import { Button, Icon, IconButton, TextArea, type TextAreaHandle } from '../controls';
import { Protection } from '../encryption/protection';
import { usePane } from '../host';
import { isComposing, letterOf } from '../keys';
import { dayOf, type Times } from '../messages/times';
import { withNames } from '../sentence';

const ICONS = { direct: 'mail', mention: 'mention', reply: 'reply', thread: 'comment-discussion' };

export function itemOf({
  account,
  id,
  kind,
}: InboxRow): Pick<InboxRow, 'account' | 'id'> & { of: InboxRow['kind'] } {
  return { account, id, of: kind };
}

function reasonFor({ kind, room }: InboxRow): string {
  if (kind === 'direct') return t('Direct message');
  if (kind === 'thread') return room === undefined ? t('Thread') : t('Thread in {0}');
  return kind === 'reply' ? t('Reply in {0}') : t('Mention in {0}');
}

interface ReplyProps {
  row: InboxRow;
  sendsWithCtrl: boolean;
  onClose: () => void;
}

function ReplyBox({ row, sendsWithCtrl, onClose }: ReplyProps): VNode {
  const { post, listen } = usePane();
  const box = useRef<TextAreaHandle>(null);
  const [sending, setSending] = useState<{ isRunning?: boolean; failure?: string }>({});
  const saveDraft = (): void => post({ kind: 'draft', text: box.current?.value ?? '' });

  useLayoutEffect(() => {
    box.current?.focus();
    post({ kind: 'answer', ...itemOf(row) });
    return listen<ToInbox>((message) => {
      if (!('id' in message) || message.id !== row.id || !box.current) return;
      if (message.kind === 'draft') {
        const typed = box.current.value;
        box.current.value = message.text + typed;
        if (typed !== '') saveDraft();
      } else if (message.failure === undefined) onClose();
      else setSending({ failure: t('Not sent. {0}', message.failure) });
    });
  }, []);

  function send(): void {
    const text = box.current?.value.trimEnd() ?? '';
    if (text === '' || sending.isRunning) return;
    setSending({ isRunning: true });
    post({ kind: 'reply', ...itemOf(row), text });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key: pressed, shiftKey, ctrlKey, metaKey } = event;
    if (isComposing(event)) return;
    if (pressed === 'Escape') onClose();
    else if (pressed === 'Enter' && !shiftKey && (ctrlKey || metaKey) === sendsWithCtrl) send();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  return (
    <div class={`composer ${row.isEncrypted ? 'encrypted' : ''}`}>
      {sending.failure && (
        <p class="error" role="alert">
          {sending.failure}
        </p>
      )}
      <div class="entry">
        <TextArea
          handle={box}
          label={t('Reply')}
          placeholder={row.isEncrypted ? t('Encrypted reply') : t('Reply')}
          readOnly={sending.isRunning ?? false}
          onInput={saveDraft}
          onKeyDown={onKeyDown}
        />
        <Button appearance="icon" label={t('Send')} onClick={send}>
          <Icon name="send" />
        </Button>
      </div>
      <div class="below">
        <Protection isEncrypted={row.isEncrypted} />
      </div>
    </div>
  );
}

interface Props {
  row: InboxRow;
  times: Times;
  sendsWithCtrl: boolean;
  isAnswering: boolean;
  onAnswering: (isOn: boolean) => void;
  onFocus: () => void;
}

export function InboxItem({
  row,
  times,
  sendsWithCtrl,
  isAnswering,
  onAnswering,
  onFocus,
}: Props): VNode {
  const { post } = usePane();
  const { key, kind, count, who, avatar, room = '', via, text, root, sentAt, takesReply } = row;
  const open = (): void => post({ kind: 'open', ...itemOf(row) });
  const answer = (): void => onAnswering(takesReply);
  function done(): void {
    onAnswering(false);
    post({ kind: 'done', ...itemOf(row) });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { target, currentTarget, ctrlKey, metaKey, altKey } = event;
    const run = { enter: open, r: answer, d: done }[letterOf(event)];
    if (!run || target !== currentTarget || ctrlKey || metaKey || altKey) return;
    event.preventDefault();
    run();
  }

  function onClick({ target }: MouseEvent): void {
    if (!(target as Element).closest('button, .composer') && document.getSelection()?.isCollapsed)
      open();
  }

  const background = avatar.picture ? `center / cover url("${avatar.picture}")` : avatar.colour;
  return (
    <article
      class="item"
      data-id={key}
      aria-label={`${who}: ${text}`}
      tabIndex={0}
      onFocusIn={onFocus}
      onKeyDown={onKeyDown}
      onClick={onClick}
    >
      <span class="avatar" style={{ background }} aria-hidden="true">
        {avatar.picture ? '' : avatar.initial}
      </span>
      <div class="content">
        <div class="heading">
          <bdi class="sender">{who}</bdi>{' '}
          <time title={times.full(sentAt)}>
            {dayOf(sentAt) === dayOf(Date.now()) ? times.clock(sentAt) : times.day(sentAt)}
          </time>{' '}
          {count > 1 && <span class="badge">{t('{0} new', count)}</span>}{' '}
          <span class="tag">
            <Icon name={ICONS[kind]} /> {withNames(reasonFor(row), room)}
            {via && ` · ${via}`}
          </span>
        </div>
        {root !== undefined && (
          <p class="root" dir="auto">
            {root}
          </p>
        )}
        <p class="body" dir="auto">
          {text}
        </p>
        {isAnswering && (
          <ReplyBox row={row} sendsWithCtrl={sendsWithCtrl} onClose={() => onAnswering(false)} />
        )}
      </div>
      <div class="item-actions">
        {takesReply && <IconButton icon="reply" label={t('Reply (R)')} onClick={answer} />}
        <IconButton icon="check" label={t('Mark Done (D)')} onClick={done} />
      </div>
    </article>
  );
}
