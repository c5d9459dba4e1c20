import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatMessage, MessageStatus } from '../../src/model/messages/chat';
import type { AvatarLook } from '../../src/model/panel/panel';
import { lacksRoot } from '../../src/model/threads/thread';
import { Icon, IconButton } from '../controls';
import { EncryptionTag, InClear } from '../encryption/encryption-tag';
import { post } from '../host';
import { isDeleteKey } from '../keys';
import { Avatar, OccupantAvatar } from '../people/avatar';
import { withNames } from '../sentence';
import type { Action, Point } from '../state';
import { InThread, Replies, type AvatarOf } from '../threads/thread-links';
import { actionsFor } from './actions';
import { MessageContent } from './content';
import type { NameOf } from './names';
import type { Times } from './times';

interface Props {
  message: ChatMessage;
  nameOf: NameOf;
  ownName: string;
  /** For someone else in a room. */
  nick: string | undefined;
  avatar: AvatarLook | undefined;
  /** The message closely follows one from the same sender, and so has no heading. */
  continues: boolean;
  isMarked: boolean;
  isHighlighted: boolean;
  isSaved: boolean;
  /** The composer holds this message's text. */
  isBeingEdited: boolean;
  /** The conversation is encrypted, so an unencrypted message is flagged. */
  isEncrypted: boolean;
  mayRemoveOthers: boolean;
  /** The id of the root, if the row is in a thread's pane. */
  thread: string | undefined;
  /** For the root of a thread. */
  avatarOf: AvatarOf | undefined;
  times: Times;
  dispatch: (action: Action) => void;
}

type Mark = [icon: string, name: string, meaning: string];

const marks = (): Partial<Record<MessageStatus, Mark>> => ({
  pending: ['clockface', t('Pending'), t('Waiting to be sent')],
  sent: ['check', t('Sent'), t('Sent: your server has it')],
  read: ['eye', t('Read'), t('Read')],
  delivered: ['check-all', t('Delivered'), t('Delivered to one of their devices')],
});

const inTheRoom = (): Mark => ['check', t('Sent'), t('Sent: the room has it')];

/** A thread's id means nothing to a person, but its start tells one thread from another. */
export function threadName(thread: string): string {
  return thread.length > 20 ? thread.slice(0, 8) : thread;
}

/** Memoized, so that a row renders again only when its props change. */
export function MessageRow(props: Props): VNode {
  const [isHovered, setHovered] = useState(false);
  return useMemo(
    () => drawRow(props, isHovered, setHovered),
    [...(Object.values(props) as unknown[]), isHovered],
  );
}

/** On a Mac a right click selects the word under it, so what counts is the selection before the click. */
let hadSelection = false;

function noteSelection(): void {
  hadSelection = document.getSelection()?.isCollapsed === false;
}

function below(target: EventTarget | null): Point {
  const { left, bottom, top } = (target as Element).getBoundingClientRect();
  return {
    x: left + (target instanceof HTMLButtonElement ? 0 : 48),
    y: Math.min(bottom, top + 48),
  };
}

function drawRow(
  props: Props,
  isHovered: boolean,
  setHovered: (isHovered: boolean) => void,
): VNode {
  const { message, nameOf, nick, avatar, continues, times, dispatch } = props;
  const { id, sentAt, status, type, thread, parentThread, inThreadOf, replies } = message;
  const isInThread = props.thread !== undefined;
  const sender = message.direction === 'out' ? t('You') : nameOf(message.from);
  const hasThread = !continues && thread !== undefined && type !== 'headline';
  // Another client's thread, which has no root.
  const showsThread = hasThread && !isInThread && inThreadOf === undefined && !lacksRoot(message);
  const actions = (): ReturnType<typeof actionsFor> =>
    actionsFor(message, { ...props, isInThread }, dispatch);
  function openMenu(at: Point): void {
    if (actions().length > 0) dispatch({ kind: 'popup', popup: { kind: 'menu', message, at } });
  }

  /** The editor's own context menu is kept for selected text, links and form fields. */
  function onContextMenu(event: MouseEvent): void {
    if (hadSelection || (event.target as Element).closest('a, .field')) return;
    event.preventDefault();
    openMenu({ x: event.clientX, y: event.clientY });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, target, currentTarget, ctrlKey, metaKey, altKey, shiftKey } = event;
    if (target !== currentTarget || ctrlKey || metaKey || altKey) return;
    const isMenuKey = key === 'Enter' || key === 'ContextMenu' || (key === 'F10' && shiftKey);
    const name = isDeleteKey(event) ? 'Delete' : key;
    const run = isMenuKey ? openMenu : actions().find((action) => action.key === name)?.run;
    if (!run) return;
    event.preventDefault();
    event.stopPropagation();
    run(below(currentTarget));
  }

  const own = message.direction === 'out';
  const isInRoom = type === 'groupchat' && status === 'sent';
  const mark = own && !message.call ? (isInRoom ? inTheRoom() : marks()[status]) : undefined;
  return (
    <article
      class={`message ${status} ${type} ${continues ? 'continues' : ''} ${props.isHighlighted ? 'for-me' : ''} ${props.isMarked ? 'marked' : ''} ${props.isBeingEdited ? 'editing' : ''}`}
      aria-current={props.isBeingEdited || undefined}
      data-id={id}
      tabIndex={-1}
      onMouseEnter={() => setHovered(true)}
      onMouseLeave={() => setHovered(false)}
      onMouseDown={noteSelection}
      onContextMenu={onContextMenu}
      onKeyDown={onKeyDown}
    >
      {!continues &&
        (nick === undefined ? (
          <Avatar avatar={avatar} own={own} />
        ) : (
          <OccupantAvatar nick={nick} avatar={avatar} />
        ))}
      <div class="heading">
        <bdi
          class="sender"
          title={nick === sender ? undefined : nick}
          onClick={nick === undefined ? undefined : () => post({ kind: 'occupant', nick })}
        >
          {sender}
        </bdi>{' '}
        <time dateTime={new Date(sentAt).toISOString()} title={times.full(sentAt)}>
          {times.clock(sentAt)}
        </time>
        {!continues && <EncryptionTag message={message} isExpected={props.isEncrypted} />}
        {type === 'headline' && (
          <span class="tag">
            <Icon name="megaphone" /> {t('Alert')}
          </span>
        )}
        {showsThread && (
          <button
            class="tag quiet"
            title={t('Reply in this thread')}
            onClick={() => dispatch({ kind: 'target', target: { kind: 'thread', message } })}
          >
            <Icon name="git-branch" />{' '}
            {parentThread === undefined
              ? withNames(t('Thread {0}'), threadName(thread))
              : withNames(t('Thread {0}, from {1}'), threadName(thread), threadName(parentThread))}
          </button>
        )}
        {!continues && inThreadOf !== undefined && !isInThread && <InThread root={inThreadOf} />}
        {!continues && inThreadOf !== undefined && isInThread && !message.isFolded && (
          <span class="tag">
            {type === 'groupchat' ? t('Also in the room') : t('Also in the conversation')}
          </span>
        )}
        {(hasThread || (!continues && inThreadOf !== undefined)) && message.hasClearReferences && (
          <InClear what={t('The thread was not encrypted')} />
        )}
      </div>
      <MessageContent
        message={message}
        nameOf={nameOf}
        actor={own ? props.ownName : sender}
        times={times}
        root={props.thread}
      />
      {replies && props.avatarOf && !isInThread && (
        <Replies
          id={id}
          replies={replies}
          isInRoom={type === 'groupchat'}
          nameOf={nameOf}
          avatarOf={props.avatarOf}
          times={times}
        />
      )}
      {props.isSaved && (
        <p class="remark saved">
          <Icon name="bookmark" /> {t('Saved for later')}
        </p>
      )}
      {isHovered && actions().length > 0 && (
        <div class="toolbar" role="toolbar" aria-label={t('Message actions')}>
          {actions().map(
            ({ title, icon, run }) =>
              icon && (
                <IconButton
                  icon={icon}
                  label={title}
                  onClick={({ currentTarget }) => run(below(currentTarget))}
                />
              ),
          )}
          <IconButton
            icon="ellipsis"
            label={t('More Actions')}
            onClick={({ currentTarget }) => openMenu(below(currentTarget))}
          />
        </div>
      )}
      {mark && (
        <span class="mark" role="img" aria-label={mark[1]} title={mark[2]}>
          <Icon name={mark[0]} />
        </span>
      )}
    </article>
  );
}
