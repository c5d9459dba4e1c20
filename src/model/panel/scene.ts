import type { PanelIdentity } from './panel';

/** What the editor keeps for a webview across a reload. Without a conversation, it shows the Inbox. */
export interface SavedScene extends Partial<PanelIdentity> {
  /** The next conversation that is opened takes this one's place. */
  isShared?: boolean;
}

/**
 * What a webview shows: the Inbox, or a conversation and perhaps a thread beside it. Each is a pane with a new
 * number. Messages in both directions carry that, so one that crosses a switch never reaches another conversation.
 */
export interface Scene {
  saved: SavedScene;
  main: number;
  thread?: { pane: number; root: string };
}

/** The messages that are about the webview itself, and have no pane. */
export type ToPage = ({ kind: 'scene' } & Scene) | { kind: 'has-focus' };

export const FROM_PAGE = ['loaded', 'focused', 'still-focused'] as const;
export interface FromPage {
  kind: (typeof FROM_PAGE)[number];
}
