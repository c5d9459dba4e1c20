import type { PictureResult, Transfer } from '../files/transfer';
import type { FormValues } from '../forms/form';
import type { ChatMessage, ChatState, MessageVersion } from '../messages/chat';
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
  request?: ContentRequest;
  isWarning?: boolean;
}

export type ToPanel =
  | { kind: 'identity'; identity: PanelIdentity; locale: string }
  /** The first page. Until it comes, or after `unavailable`, nothing can be written. */
  | { kind: 'start'; page: Page; draft: string; firstUnread?: string }
  | { kind: 'unavailable' }
  | { kind: 'older' | 'newer'; from: string; messages: ChatMessage[]; more: boolean }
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
  | { kind: 'versions'; id: string; versions: MessageVersion[] }
  /** The message that the one with this id replies to. */
  | { kind: 'quoted'; id: string; quoted?: ChatMessage }
  /** A page around the message with this id, to go to. */
  | { kind: 'around'; id: string; page: Page }
  /** Likewise, for the first that is unread. */
  | { kind: 'unread'; id: string; page: Page }
  /** The ids of the messages that a rule highlights, and of some that none does. */
  | { kind: 'highlights'; on: string[]; off: string[] }
  | { kind: 'compose'; text: string; replyTo?: ChatMessage }
  /** Those that were asked about and are files in the workspace. */
  | { kind: 'located'; paths: string[] }
  | { kind: 'open-find' }
  /** Newest first. */
  | { kind: 'found'; text: string; ids: string[] }
  | { kind: 'picture'; id: string; url: string; result: PictureResult }
  | { kind: 'transfers'; transfers: Transfer[] }
  | { kind: 'file-refused'; name: string; text: string }
  | { kind: 'form-error'; id: string; text: string }
  /** The host has a `send` or a `correct` in hand. */
  | { kind: 'taken' }
  /** Whether the panel is showing, in a window that has the focus. */
  | { kind: 'view'; inView: boolean }
  | { kind: 'focus' }
  /** `unsent` goes back into the composer. */
  | { kind: 'error'; text: string; unsent?: string; isTooLarge?: boolean };

/** What is in a message, beyond its words. */
export type ContentRequest =
  | { kind: 'react'; id: string; emoji: string; isOn: boolean }
  | {
      kind: 'retract' | 'quoted' | 'jump' | 'go' | 'retry-transfer' | 'cancel-transfer';
      id: string;
    }
  | { kind: 'picture'; id: string; url: string; isAsked: boolean }
  | { kind: 'save'; id: string; url: string }
  | { kind: 'text'; action: 'copy' | 'insert' | 'open' | 'patch'; text: string; language?: string }
  | { kind: 'snippet'; action: 'open' | 'compare' | 'suggest'; id: string; index: number }
  | { kind: 'locate'; paths: string[] }
  | { kind: 'location'; path: string; line: number; column: number }
  | { kind: 'find'; text: string }
  | { kind: 'check-file'; name: string; size: number }
  | { kind: 'file'; name: string; bytes: Uint8Array }
  | { kind: 'encrypt'; isOn: boolean }
  | { kind: 'send-without'; addresses: string[] }
  | { kind: 'attach' | 'profile' | 'devices' | 'choose-encryption' | 'reset-encryption' };

export type FromPanel =
  | ContentRequest
  | { kind: 'ready' }
  | { kind: 'send'; text: string; inThreadOf?: string; replyTo?: string }
  | { kind: 'draft'; text: string }
  | { kind: 'correct'; id: string; text: string }
  | { kind: 'form'; id: string; values?: FormValues }
  | { kind: 'older' | 'newer'; from: string }
  | { kind: 'newest' }
  | { kind: 'seen' | 'retry' | 'cancel' | 'eraseHidden' | 'versions'; id: string }
  /** These occupants have come into view. */
  | { kind: 'see'; nicks: string[] }
  | { kind: 'occupant'; nick: string }
  | { kind: 'invitation'; id: string; accept: boolean }
  | { kind: 'link'; uri: string }
  | { kind: 'addContact' | 'next-step' | 'subject' | 'room-menu' };
