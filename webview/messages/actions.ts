import { codeIn } from '../../src/model/code/snippet';
import { filesIn } from '../../src/model/files/files';
import { looksLikeText } from '../../src/model/files/transfer';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { isFollowed } from '../../src/model/threads/thread';
import { codeActions } from '../code/actions';
import { post } from '../host';
import { isEditable, type Action, type Point } from '../state';

export interface MessageAction {
  title: string;
  /** An action with an icon also gets its own button, shown on hover. */
  icon?: string;
  /** The key that runs the action while the message has the focus. */
  key?: string;
  run: (at: Point) => void;
}

/** Limits for the menu. Each code block and each file also has its own buttons. */
const MOST_BLOCKS = 3;
const MOST_FILES = 5;

export interface Setting {
  mayRemoveOthers: boolean;
  isSaved: boolean;
  /** The message is shown in a thread's pane. */
  isInThread: boolean;
}

/** All that can be done with a message: one list for the hover buttons, the menu and the keys. */
export function actionsFor(
  message: ChatMessage,
  { mayRemoveOthers, isSaved, isInThread }: Setting,
  dispatch: (action: Action) => void,
): MessageAction[] {
  const { id, body, status, isReferable, direction, type, reply, retracted, unstyled } = message;
  if (message.call) return [];
  const own = direction === 'out';
  const hasLeft = status !== 'pending' && status !== 'failed';
  const takesAnswers = isReferable && type !== 'headline';
  const hasThread = !isInThread && (takesAnswers || message.replies !== undefined);
  const ask = (kind: 'retract' | 'jump' | 'retry' | 'cancel' | 'copy-link' | 'forward') => () =>
    post({ kind, id });
  const blocks = unstyled ? [] : codeIn(message).slice(0, MOST_BLOCKS);
  const files = filesIn(message);
  const actions: (MessageAction | false)[] = [
    takesAnswers &&
      hasLeft && {
        title: t('Add Reaction'),
        icon: 'reactions',
        key: '+',
        run: (at) => dispatch({ kind: 'popup', popup: { kind: 'emoji', message, at } }),
      },
    takesAnswers && {
      title: t('Reply'),
      icon: 'reply',
      key: 'r',
      run: () => dispatch({ kind: 'target', target: { kind: 'reply', message } }),
    },
    hasThread && {
      title: t('Reply in Thread'),
      icon: 'comment-discussion',
      key: 't',
      run: () => post({ kind: 'open-thread', id: message.inThreadOf ?? id }),
    },
    isEditable(message) && {
      title: t('Edit'),
      key: 'e',
      run: () => dispatch({ kind: 'target', target: { kind: 'edit', message } }),
    },
    body !== '' && {
      title: t('Copy Text'),
      key: 'c',
      run: () => post({ kind: 'text', action: 'copy', text: body }),
    },
    isReferable && hasLeft && { title: t('Copy Link'), key: 'l', run: ask('copy-link') },
    body !== '' && { title: t('Forward…'), key: 'f', run: ask('forward') },
    !retracted && {
      title: isSaved ? t('Remove from Saved') : t('Save for Later'),
      key: 's',
      run: () => post({ kind: 'save-for-later', id, isSaved: !isSaved }),
    },
    !own &&
      !retracted && {
        title: t('Mark Unread'),
        key: 'u',
        run() {
          dispatch({ kind: 'keep-unread', id });
          post({ kind: 'mark-unread', id });
        },
      },
    hasThread &&
      type === 'groupchat' &&
      message.inThreadOf === undefined && {
        title: isFollowed(message) ? t('Leave Thread') : t('Follow Thread'),
        run: () => post({ kind: 'follow', id, isFollowed: !isFollowed(message) }),
      },
    ...blocks.flatMap((code, index) =>
      codeActions(id, code).map(({ title, run }) => ({
        title: blocks.length > 1 ? t('Code {0}: {1}', index + 1, title) : t('Code: {0}', title),
        run,
      })),
    ),
    ...files.slice(0, MOST_FILES).map(
      ({ name, url, mediaType }) =>
        url !== undefined &&
        looksLikeText(name, mediaType) && {
          title: files.length > 1 ? t('Open {0} in Editor', name) : t('Open File in Editor'),
          run: () => post({ kind: 'open', id, url }),
        },
    ),
    ...files.slice(0, MOST_FILES).map(
      ({ name, url }) =>
        url !== undefined && {
          title: files.length > 1 ? t('Save {0}…', name) : t('Save File…'),
          run: () => post({ kind: 'save', id, url }),
        },
    ),
    !!reply && { title: t('Go to Quoted Message'), run: ask('jump') },
    status === 'failed' && body !== '' && { title: t('Retry'), run: ask('retry') },
    status === 'pending' &&
      !message.edited && { title: t('Cancel Sending'), key: 'Delete', run: ask('cancel') },
    own &&
      hasLeft &&
      isReferable && { title: t('Delete for Everyone…'), key: 'Delete', run: ask('retract') },
    !own &&
      !retracted &&
      mayRemoveOthers &&
      isReferable && { title: t('Remove as Moderator…'), key: 'Delete', run: ask('retract') },
  ];
  return actions.filter((action) => action !== false);
}
