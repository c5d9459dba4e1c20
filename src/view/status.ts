import type { Problem, ProblemCode } from '../model/problem';
import type { Directory } from './directory';
import { AVAILABILITY_WORDS } from './person';

/** A next step: its button, and the command behind it. */
export interface Remedy {
  title: string;
  command: string;
  args?: unknown[];
}

export interface Status {
  icon: string;
  word: string;
  /** A sentence for the tree and the panels; absent when all is well. */
  notice?: string;
  /** A shorter one for the panels, where the cause matters less than what it means. */
  banner?: string;
  /** How the sync is going, or what it costs that there is none. */
  history?: string;
  syncing?: boolean;
  /** Nothing will change until the user acts. */
  stuck: boolean;
  remedy?: Remedy;
}

const SIGN_IN: Remedy = { title: 'Sign In', command: 'natter.signIn' };
const TRY_AGAIN: Remedy = { title: 'Try Again', command: 'natter.reconnect' };
export const OPEN_SETTINGS: Remedy = {
  title: 'Open Settings',
  command: 'workbench.action.openSettings',
  args: ['@ext:natter.natter'],
};

const REMEDIES: Partial<Record<ProblemCode, Remedy>> = {
  'wrong-password': SIGN_IN,
  'no-password': SIGN_IN,
  'account-refused': SIGN_IN,
  'bad-setting': OPEN_SETTINGS,
  'untrusted-certificate': { title: 'Review Certificate', command: 'natter.reviewCertificate' },
};

export function remedyFor({ code }: Problem): Remedy {
  return REMEDIES[code] ?? TRY_AGAIN;
}

/** `undefined` while nobody is signed in. */
export function describeStatus(directory: Directory): Status | undefined {
  const { standing, connection, problem } = directory;
  if (standing.kind === 'starting' || standing.kind === 'signed-out') return undefined;
  if (standing.kind === 'elsewhere') {
    const notice = 'Natter is open elsewhere. This window takes over when the other one closes.';
    return { icon: 'multiple-windows', word: 'Open elsewhere', notice, stuck: false };
  }
  if (connection.status === 'online') return whileOnline(directory);
  if (!problem) return { icon: 'sync~spin', word: 'Connecting', stuck: false };

  const remedy = remedyFor(problem);
  const retrying =
    standing.kind === 'open' && !standing.obstacle && connection.status !== 'offline';
  if (!retrying) {
    return { icon: 'warning', word: 'Offline', notice: problem.message, stuck: true, remedy };
  }
  return {
    icon: connection.status === 'connecting' ? 'sync~spin' : 'debug-disconnect',
    word: 'Reconnecting',
    notice: `${problem.message} Natter keeps trying.`,
    banner: 'Reconnecting. What you write is sent once Natter is back online.',
    stuck: false,
    remedy,
  };
}

function whileOnline({ ownStatus, sync }: Directory): Status {
  const status = {
    icon: 'comment-discussion',
    word: AVAILABILITY_WORDS[ownStatus.availability],
    stuck: false,
  };
  const busy = { ...status, icon: 'sync~spin', syncing: true };
  switch (sync.phase) {
    case 'idle':
      return status;
    case 'unavailable':
      return { ...status, history: sync.reason };
    case 'catching-up':
      return { ...busy, history: 'Fetching what you missed…' };
    case 'history': {
      const { fetched, total = 0 } = sync;
      const of = total >= fetched ? ` of ${total.toLocaleString()}` : '';
      return { ...busy, history: `Fetching older history: ${fetched.toLocaleString()}${of}` };
    }
  }
}
