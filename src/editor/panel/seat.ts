import type * as vscode from 'vscode';
import type { Stage, StageOptions } from '../../view/panel/stage';

/** A place in the editor that shows conversations: a tab, or the docked view. */
export interface Seat {
  readonly stage: Stage;
  readonly isVisible: boolean;
  /** The user is working in it, so that commands are about its conversation. */
  readonly isActive: boolean;
  reveal(preserveFocus: boolean): void;
  /** What it shows must go. */
  vacate(): void;
}

export interface SeatOptions {
  extensionUri: vscode.Uri;
  makeStage: (post: StageOptions['post']) => Stage;
  /** It has come into view, or gone out of it. */
  onChange: () => void;
}
