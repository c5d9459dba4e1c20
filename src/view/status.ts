import type { Problem, ProblemCode } from '../model/problem';
import type { Directories } from './directories';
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

const USUAL_ICON = 'comment-discussion';
const QUIET = { icon: 'bell-slash', word: AVAILABILITY_WORDS.dnd };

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
  'other-version': { title: 'Reload Window', command: 'workbench.action.reloadWindow' },
  'untrusted-certificate': { title: 'Review Certificate', command: 'natter.reviewCertificate' },
};

/** These pass by themselves, when another window or program closes or wakes. */
const WAITS: Partial<Record<ProblemCode, string>> = {
  'open-elsewhere': 'Open elsewhere',
  'not-answering': 'Waiting',
};

function remedyFor({ code }: Problem, account?: string): Remedy {
  return { args: account === undefined ? [] : [account], ...(REMEDIES[code] ?? TRY_AGAIN) };
}

function whileStopped(problem: Problem, account?: string): Status {
  const notice = problem.message;
  const word = WAITS[problem.code];
  return word
    ? { icon: 'multiple-windows', word, notice, stuck: false }
    : {
        icon: 'warning',
        word: 'Offline',
        notice,
        stuck: true,
        remedy: remedyFor(problem, account),
      };
}

/** The account that most needs the user speaks for all. Nothing while nobody is signed in. */
export function describeAll({ all, state }: Directories): Status | undefined {
  if (state.problem) return whileStopped(state.problem);
  const statuses = all
    .map(describeStatus)
    .map((status) =>
      state.isHushed && status.icon === USUAL_ICON ? { ...status, ...QUIET } : status,
    );
  const worst =
    statuses.find(({ stuck }) => stuck) ??
    statuses.find(({ notice }) => notice) ??
    statuses.find(({ icon }) => icon === 'sync~spin') ??
    statuses[0];
  const alike = statuses.filter(({ word }) => word === worst?.word).length;
  return worst?.notice && alike < all.length
    ? { ...worst, word: `${alike} of ${all.length} ${worst.word.toLowerCase()}` }
    : worst;
}

export function describeStatus(directory: Directory): Status {
  const { standing, connection, problem, address } = directory;
  if (standing.problem) return whileStopped(standing.problem, address);
  if (connection.status === 'online') return whileOnline(directory);
  if (!problem) return { icon: 'sync~spin', word: 'Connecting', stuck: false };
  if (connection.status === 'offline') return whileStopped(problem, address);

  const remedy = remedyFor(problem, address);
  return {
    icon: connection.status === 'connecting' ? 'sync~spin' : 'debug-disconnect',
    word: 'Reconnecting',
    notice: `${problem.message} Natter keeps trying.`,
    banner:
      problem.code === 'storage'
        ? undefined
        : 'Reconnecting. What you write is sent once Natter is back online.',
    stuck: false,
    remedy,
  };
}

function whileOnline({ ownStatus, sync }: Directory): Status {
  const status = {
    icon: ownStatus.availability === 'dnd' ? QUIET.icon : USUAL_ICON,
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
