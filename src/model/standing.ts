import type { AccountHandle } from './account';
import type { Problem } from './problem';

/** How this window stands towards the user's account. */
export type Standing =
  | { kind: 'starting' }
  | { kind: 'signed-out' }
  | { kind: 'elsewhere'; address: string }
  | { kind: 'failed'; address: string; problem: Problem }
  /** `obstacle` is why it has not even tried to connect. */
  | { kind: 'open'; address: string; account: AccountHandle; obstacle?: Problem };
