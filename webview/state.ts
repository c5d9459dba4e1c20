import type { EncryptionSwitch } from '../src/model/encryption/encryption';
import type { Transfer } from '../src/model/files/transfer';
import type { ChatMessage } from '../src/model/messages/chat';
import type { Anchor, AvatarLook, Banner, Header, Page } from '../src/model/panel/panel';
import { EMPTY_ROOM, withOccupantChanges, type RoomPeople } from '../src/model/rooms/occupants';
import { isShownIn } from '../src/model/threads/thread';
import type { ToPanel } from '../src/view/panel/requests';
import { changed, EMPTY, extended, refreshed } from './history/timeline';

/** The message that the composer's text edits, replies to, or continues the thread of. */
export interface ComposerTarget {
  kind: 'edit' | 'thread' | 'reply';
  message: ChatMessage;
}

export interface Point {
  x: number;
  y: number;
}

export interface Popup {
  kind: 'menu' | 'emoji';
  message: ChatMessage;
  at: Point;
}

export interface State {
  locale: string;
  /** The user's own address. */
  account?: string;
  /** In a thread's pane: the root's id, and the root. */
  thread?: string;
  root?: ChatMessage;
  /** The first unread message that only a thread shows. */
  unreadInThread?: ChatMessage;
  switches: EncryptionSwitch[];
  /** The names of those in the room who are not shown by their nickname. */
  names: ReadonlyMap<string, string>;
  popup?: Popup;
  transfers: Transfer[];
  /** The message that was jumped to. */
  marked?: string;
  highlighted: ReadonlySet<string>;
  saved: ReadonlySet<string>;
  sendsWithCtrl?: boolean;
  /** The user chose Mark Unread, so what is in view stays unread until they write or come back. */
  keepsUnread?: boolean;
  /** What a command has done. */
  notice?: string;
  /** The text that an agent has left for the user to review. */
  agentDraft?: string;
  isFinding?: boolean;
  header?: Header;
  avatars?: { theirs: AvatarLook; own: AvatarLook };
  /** In a room: who is there, and the avatars of those who have been in view. */
  roomPeople: RoomPeople;
  occupantAvatars: ReadonlyMap<string, AvatarLook>;
  banner?: Banner;
  syncing?: boolean;
  target?: ComposerTarget;
  /** What has been shared and waits in the composer. */
  cards: string[];
  error?: string;
  /** The error is that the composer's text is too large for a message. */
  isTooLarge?: boolean;
  /** The first page has arrived, and the user can write. */
  started: boolean;
  inView: boolean;
  page: Page;
  /** Incremented each time the whole page is replaced, which resets the scroll position. */
  generation: number;
  /** The id of the message that has the unread divider above it. */
  firstUnread?: string;
  /** The id of the message that a new page scrolls to. If absent, it scrolls to the end. */
  openAt?: string;
  /** Where a new page scrolls to instead, since the user had left it there. */
  anchor?: Anchor;
  /** The list is scrolled to the very end, and scrolls with new messages. */
  following: boolean;
  /** Messages have come since the user last looked at the end. */
  missed: boolean;
  /** The newest incoming message, for screen readers. */
  arrival?: ChatMessage;
}

export type Action =
  | ToPanel
  | { kind: 'scrolled'; following: boolean }
  | { kind: 'sending' | 'close-find' }
  | { kind: 'keep-unread'; id: string }
  | { kind: 'popup'; popup?: Popup }
  | { kind: 'cards'; cards: string[] }
  | { kind: 'target'; target?: ComposerTarget };

export const INITIAL: State = {
  locale: 'en',
  switches: [],
  names: new Map(),
  transfers: [],
  cards: [],
  highlighted: new Set(),
  saved: new Set(),
  roomPeople: EMPTY_ROOM,
  occupantAvatars: new Map(),
  started: false,
  inView: false,
  page: EMPTY,
  generation: 0,
  following: true,
  missed: false,
};

export function reduce(state: State, action: Action): State {
  const fresh = { generation: state.generation + 1, missed: false, anchor: undefined };
  switch (action.kind) {
    case 'identity':
      return { ...state, locale: action.locale, account: action.identity.account };
    case 'start': {
      const { page, firstUnread, target, anchor, root } = action;
      const missed = firstUnread !== undefined;
      return {
        ...state,
        ...fresh,
        started: true,
        error: undefined,
        page,
        target,
        firstUnread,
        openAt: firstUnread,
        anchor,
        root,
        missed,
      };
    }
    case 'unavailable':
      return { ...state, ...fresh, started: false, page: EMPTY };
    case 'newest':
      return { ...state, ...fresh, page: action.page, openAt: undefined };
    case 'around':
      return {
        ...state,
        ...fresh,
        page: action.page,
        openAt: action.id,
        marked: action.id,
        keepsUnread: false,
      };
    case 'unread':
      return {
        ...state,
        ...fresh,
        page: action.page,
        openAt: action.id,
        firstUnread: action.id,
        marked: undefined,
        missed: true,
        keepsUnread: false,
      };
    case 'highlights': {
      const kept = [...state.highlighted].filter((id) => !action.off.includes(id));
      return { ...state, highlighted: new Set([...kept, ...action.on]) };
    }
    case 'compose': {
      const { replyTo: message } = action;
      const kept = state.target?.kind === 'edit' ? undefined : state.target;
      return { ...state, target: message?.isReferable ? { kind: 'reply', message } : kept };
    }
    case 'open-find':
      return { ...state, isFinding: true };
    case 'close-find':
      return { ...state, isFinding: false, marked: undefined };
    case 'transfers':
      return { ...state, transfers: action.transfers };
    case 'popup':
      return { ...state, popup: action.popup };
    case 'refresh':
      return { ...state, page: refreshed(state.page, action.page, state.following) };
    case 'older':
    case 'newer':
      return { ...state, page: extended(state.page, action) };
    case 'changed': {
      const latest = new Map([...action.added, ...action.updated].map((one) => [one.id, one]));
      const stays = (message: ChatMessage): boolean =>
        isShownIn(state.thread, latest.get(message.id) ?? message);
      const messages = state.page.messages.filter(
        (one) => stays(one) && !action.removed.includes(one.id),
      );
      const root = action.updated.findLast(({ id }) => id === state.thread) ?? state.root;
      const isGone = action.updated.some(
        ({ id, retracted }) => retracted && id === state.arrival?.id,
      );
      const arrival = isGone ? undefined : state.arrival;
      return arrived(
        { ...state, arrival, root, page: { ...state.page, messages } },
        action.added.filter(stays),
        action.updated.filter(stays),
      );
    }
    case 'header': {
      // A room's older history could not be fetched while the user was out of the room.
      const { room } = action.header;
      const isBack = room?.state === 'joined' && room.hasOlder && state.page.messages.length > 0;
      return {
        ...state,
        header: action.header,
        page: isBack ? { ...state.page, hasOlder: true } : state.page,
      };
    }
    case 'occupants':
      return { ...state, roomPeople: withOccupantChanges(state.roomPeople, action) };
    case 'occupant-avatars':
      return { ...state, occupantAvatars: new Map([...state.occupantAvatars, ...action.avatars]) };
    case 'names':
      return { ...state, names: new Map([...state.names, ...action.names]) };
    case 'switches':
      return { ...state, switches: action.switches };
    case 'agent-draft':
      return { ...state, agentDraft: action.text };
    case 'unread-in-thread':
      return { ...state, unreadInThread: action.message };
    case 'banner':
      return { ...state, banner: action, syncing: action.syncing };
    case 'avatars':
      return { ...state, avatars: action };
    case 'target':
      return { ...state, target: action.target };
    case 'cards':
      return { ...state, cards: action.cards };
    case 'view':
      return {
        ...state,
        inView: action.inView,
        missed: state.missed && !(action.inView && state.following),
      };
    case 'error':
      return { ...state, error: action.text, isTooLarge: action.isTooLarge };
    case 'scrolled': {
      const missed = state.missed && !(action.following && state.inView);
      const same = action.following === state.following && missed === state.missed;
      return same ? state : { ...state, following: action.following, missed };
    }
    case 'sending':
      return {
        ...state,
        error: undefined,
        firstUnread: undefined,
        target: undefined,
        notice: undefined,
        keepsUnread: false,
      };
    case 'keep-unread':
      return { ...state, keepsUnread: true, firstUnread: action.id };
    case 'hidden':
      return { ...state, keepsUnread: false };
    case 'saved':
      return { ...state, saved: new Set(action.ids) };
    case 'settings':
      return { ...state, sendsWithCtrl: action.sendsWithCtrl };
    case 'notice':
      return { ...state, notice: action.text };
    // Each of these is handled by a component that has its own listener.
    case 'focus':
    case 'taken':
    case 'sent':
    case 'paths':
    case 'forge':
    case 'unpushed':
    case 'fetched':
    case 'located':
    case 'found':
    case 'versions':
    case 'quoted':
    case 'picture':
    case 'file-refused':
    case 'form-error':
      return state;
  }
}

/** The user has yet to see it, whether or not it counts as unread. */
export function isNew({ unread, isUnseen = false }: ChatMessage): boolean {
  return unread || isUnseen;
}

function arrived(state: State, added: ChatMessage[], updated: ChatMessage[]): State {
  const unread = added.filter(isNew);
  const watching = state.inView && state.following;
  const page = changed(
    state.page,
    [...added, ...updated],
    watching || (state.following && !state.missed),
  );
  if (unread.length === 0) return { ...state, page };
  const isFirstMissed = !watching && !state.missed && !state.keepsUnread;
  return {
    ...state,
    page,
    // Announcing every message of a busy room would overwhelm a screen reader.
    arrival:
      unread.findLast(
        (one) =>
          one.mentionsMe ??
          one.isInFollowedThread ??
          (state.header?.room?.notify ?? 'always') === 'always',
      ) ?? state.arrival,
    missed: !watching,
    firstUnread: isFirstMissed ? unread[0]?.id : state.firstUnread,
  };
}

export function isEditable({
  direction,
  body,
  invitation,
  file,
  files,
  call,
}: ChatMessage): boolean {
  return direction === 'out' && body !== '' && !invitation && !file && !files && !call;
}

/** The name that replaces the user's own "/me". */
export function ownNameIn({ header, account }: State): string {
  return header?.room?.nick ?? account?.split('@')[0] ?? '';
}

/** The message that the Up key edits. */
export function lastOwnMessage({ page }: State): ChatMessage | undefined {
  const last = page.messages.findLast(({ direction }) => direction === 'out');
  return last && !page.hasNewer && isEditable(last) ? last : undefined;
}

/** Headlines are alerts, so a conversation that has only headlines takes no reply. */
export function isOnlyAlerts({ page, header }: State): boolean {
  return (
    !header?.isContact &&
    page.messages.length > 0 &&
    page.messages.every(({ type }) => type === 'headline')
  );
}

/** A room that passes on an invitation is nobody to add. */
export function isOnlyInvitations({ page, header }: State): boolean {
  return page.messages.every(({ invitation }) => invitation?.room === header?.address);
}
