import type { HoldRemedy } from '../encryption/encryption';
import type { Transfer } from '../files/transfer';
import type { ChatMessage, ChatState } from '../messages/chat';
import type { Availability } from '../people/contact';
import type { OccupantChanges, Room } from '../rooms/room';

/** What the editor keeps of a panel across a reload. */
export interface PanelIdentity {
  account: string;
  address: string;
}

/** A picture if there is one, else the initial on the colour. */
export interface AvatarLook {
  initial: string;
  colour: string;
  /** A `data:` URL. */
  picture?: string;
}

export interface Header {
  /** For someone who is not a contact, this has their address in it too. */
  name: string;
  address: string;
  /** Absent when the user cannot see their presence. */
  availability?: Availability;
  /** One line on how they are, or on how they stand to the user. */
  detail: string;
  /** Also for what cannot become one, such as a room. */
  isContact: boolean;
  room?: Room;
  /** It is a private conversation with someone in a room. */
  isOccupant?: boolean;
  chatState?: ChatState;
  isEncrypted: boolean;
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
  /** It asks for `request`, or else takes the next step. */
  button?: string;
  request?: HoldRemedy | { kind: 'devices' };
  isWarning?: boolean;
}

/** What the host tells a panel unasked. Its answers are declared with the panel's requests. */
export type PanelUpdate =
  | { kind: 'identity'; identity: PanelIdentity; locale: string }
  /** The first page. Until it comes, or after `unavailable`, nothing can be written. */
  | { kind: 'start'; page: Page; draft: string; firstUnread?: string }
  | { kind: 'unavailable' }
  | { kind: 'newest'; page: Page }
  /** The newest page, after changes may have been missed. The view stays where it is. */
  | { kind: 'refresh'; page: Page }
  | { kind: 'changed'; added: ChatMessage[]; updated: ChatMessage[]; removed: string[] }
  | { kind: 'header'; header: Header }
  | { kind: 'avatars'; theirs: AvatarLook; own: AvatarLook }
  | { kind: 'occupant-avatars'; avatars: [nick: string, avatarLook: AvatarLook][] }
  | ({ kind: 'occupants' } & OccupantChanges)
  /** `syncing`: older history may still come. */
  | ({ kind: 'banner'; syncing: boolean } & Banner)
  /** A page around the message with this id, to go to. */
  | { kind: 'around'; id: string; page: Page }
  /** Likewise, for the first that is unread. */
  | { kind: 'unread'; id: string; page: Page }
  /** The ids of the messages that a rule highlights, and of some that none does. */
  | { kind: 'highlights'; on: string[]; off: string[] }
  | { kind: 'compose'; text: string; replyTo?: ChatMessage }
  | { kind: 'open-find' }
  | { kind: 'transfers'; transfers: Transfer[] }
  /** The host has a `send` or a `correct` in hand. */
  | { kind: 'taken' }
  /** Whether the panel is showing, in a window that has the focus. */
  | { kind: 'view'; inView: boolean }
  | { kind: 'focus' }
  /** `unsent` goes back into the composer. */
  | { kind: 'error'; text: string; unsent?: string; isTooLarge?: boolean };
