import type { EncryptionSwitch, HoldRemedy } from '../encryption/encryption';
import type { Transfer } from '../files/transfer';
import type { ChatMessage, ChatState, DraftTarget } from '../messages/chat';
import type { Availability } from '../people/contact';
import type { OccupantChanges, Room } from '../rooms/room';

/** A conversation in one of the user's accounts. */
export interface PanelIdentity {
  account: string;
  address: string;
}

/** A row, and how far its bottom is from the top of its list. */
export interface Anchor {
  id: string;
  offset: number;
}

/** A picture if there is one, else the initial on the colour. */
export interface AvatarLook {
  initial: string;
  colour: string;
  /** A `data:` URL. */
  picture?: string;
}

export interface Header {
  /** For someone who is not a contact, the name includes their address. */
  name: string;
  address: string;
  /** Absent when the user cannot see their presence. */
  availability?: Availability;
  /** One line with their status, or their relation to the user, such as "Blocked". */
  detail: string;
  /** Also true for what cannot be added as a contact, such as a room. */
  isContact: boolean;
  /** They have written, and the user has not yet added, answered or blocked them. */
  isStranger?: boolean;
  room?: Room;
  /** The conversation is a private one with someone in a room. */
  isOccupant?: boolean;
  chatState?: ChatState;
  isEncrypted: boolean;
  /** Set while their contact request is unanswered. */
  request?: { note?: string };
  /** The user's own address, if they have several. */
  account?: string;
}

/** A run of messages with none missing, oldest first. */
export interface Page {
  messages: ChatMessage[];
  hasOlder: boolean;
  hasNewer: boolean;
}

export interface Banner {
  text?: string;
  /** The button's title. A click posts `request`, or `next-step` if there is none. */
  button?: string;
  request?: HoldRemedy | { kind: 'devices' };
  isWarning?: boolean;
}

/** A file that exists only as its text. */
export interface TextFile {
  name: string;
  text: string;
}

/** What the host posts to a panel on its own. Responses are declared with the panel's requests. */
export type PanelUpdate =
  | { kind: 'identity'; identity: PanelIdentity; locale: string }
  /** The first page. Until it arrives, and after `unavailable`, the composer is read-only. */
  | {
      kind: 'start';
      page: Page;
      draft: string;
      target?: { kind: DraftTarget['kind']; message: ChatMessage };
      firstUnread?: string;
      /** Where the user had scrolled to when they left. */
      anchor?: Anchor;
      /** In a thread's pane. */
      root?: ChatMessage;
    }
  | { kind: 'unavailable' }
  | { kind: 'newest'; page: Page }
  /** The newest page, after changes may have been missed. The scroll position is kept. */
  | { kind: 'refresh'; page: Page }
  | { kind: 'changed'; added: ChatMessage[]; updated: ChatMessage[]; removed: string[] }
  | { kind: 'header'; header: Header }
  | { kind: 'avatars'; theirs: AvatarLook; own: AvatarLook }
  /** The names that people in the room are shown by. One that is the nickname itself has been taken back. */
  | { kind: 'names'; names: [nick: string, name: string][] }
  | { kind: 'switches'; switches: EncryptionSwitch[] }
  /** The text that an agent has left for the user to review, or an empty one. */
  | { kind: 'agent-draft'; text: string }
  /** The first unread message that is folded into a thread. */
  | { kind: 'unread-in-thread'; message?: ChatMessage }
  | { kind: 'occupant-avatars'; avatars: [nick: string, avatar: AvatarLook][] }
  | ({ kind: 'occupants' } & OccupantChanges)
  /** `syncing`: older history may still come. */
  | ({ kind: 'banner'; syncing: boolean } & Banner)
  /** The page around the message with this id, which the panel scrolls to. */
  | { kind: 'around'; id: string; page: Page }
  /** Like `around`, for the first unread message. */
  | { kind: 'unread'; id: string; page: Page }
  /** The ids of messages that a rule highlights (`on`), and that no rule highlights any more (`off`). */
  | { kind: 'highlights'; on: string[]; off: string[] }
  /** Words for the text box, or else a card, with any file that goes with it. */
  | { kind: 'compose'; text: string; replyTo?: ChatMessage; isCard?: boolean; file?: TextFile }
  | { kind: 'open-find' }
  | { kind: 'transfers'; transfers: Transfer[] }
  /** Acknowledges that the host has received a `send` or a `correct`. */
  | { kind: 'taken' }
  /** The outcome of a `send`: its message, unless it has failed. */
  | { kind: 'sent'; message?: ChatMessage }
  /** What a command has done. */
  | { kind: 'notice'; text: string }
  | { kind: 'settings'; sendsWithCtrl: boolean }
  /** The ids of the account's messages that are saved for later. */
  | { kind: 'saved'; ids: string[] }
  /** Whether the panel is showing, in a window that has the focus. */
  | { kind: 'view'; inView: boolean }
  /** Another tab has covered the panel. */
  | { kind: 'hidden' }
  | { kind: 'focus' }
  /** `unsent` goes back into the composer. */
  | { kind: 'error'; text: string; unsent?: string; isTooLarge?: boolean };
