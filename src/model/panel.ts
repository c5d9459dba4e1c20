import type { ChatMessage } from './chat';
import type { Availability } from './contact';

/** What the editor keeps of a panel across a reload. */
export interface PanelIdentity {
  account: string;
  address: string;
}

export interface Header {
  name: string;
  address: string;
  /** Absent when the user cannot see their presence. */
  availability?: Availability;
  /** One line on how they are, or on how they stand to the user. */
  detail: string;
  isContact: boolean;
}

/** A run of messages with none missing, oldest first. */
export interface Page {
  messages: ChatMessage[];
  hasOlder: boolean;
  hasNewer: boolean;
}

export type ToPanel =
  | { kind: 'identity'; identity: PanelIdentity; locale: string }
  /** The first page. Until it comes, or after `unavailable`, nothing can be written. */
  | { kind: 'start'; page: Page; draft: string; firstUnread?: string }
  | { kind: 'unavailable' }
  | { kind: 'older' | 'newer'; from: string; messages: ChatMessage[]; more: boolean }
  | { kind: 'newest'; page: Page }
  | { kind: 'changed'; added: ChatMessage[]; updated: ChatMessage[] }
  | { kind: 'header'; header: Header }
  | { kind: 'banner'; text?: string }
  /** Whether the panel is showing, in a window that has the focus. */
  | { kind: 'view'; inView: boolean }
  | { kind: 'focus' }
  /** `unsent` goes back into the composer. */
  | { kind: 'error'; text: string; unsent?: string };

export type FromPanel =
  | { kind: 'ready' }
  | { kind: 'send' | 'draft'; text: string }
  | { kind: 'older' | 'newer'; from: string }
  | { kind: 'newest' }
  | { kind: 'seen'; id: string }
  | { kind: 'addContact' };
