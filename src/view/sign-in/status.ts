import { language, t } from '../../model/l10n';
import type { Problem, ProblemCode } from '../../model/problem';
import type { Directories } from '../directories';
import type { Directory } from '../directory';
import { availabilityWord } from '../people/person';

/** An action that may fix a problem: the title of its button, and its command. */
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
  /** A shorter sentence for the panels, where the effect matters more than the cause. */
  banner?: string;
  /** The progress of the history sync, or the consequence of having none. */
  history?: string;
  syncing?: boolean;
  /** Nothing will change until the user acts. */
  needsUser: boolean;
  remedy?: Remedy;
}

const USUAL_ICON = 'comment-discussion';
const QUIET_ICON = 'bell-slash';

const signIn = (): Remedy => ({ title: t('Sign In'), command: 'natter.signIn' });
const tryAgain = (): Remedy => ({ title: t('Try Again'), command: 'natter.reconnect' });
export const openSettings = (): Remedy => ({
  title: t('Open Settings'),
  command: 'workbench.action.openSettings',
  args: ['@ext:natter.natter'],
});

const remedies = (): Partial<Record<ProblemCode, Remedy>> => ({
  'wrong-password': signIn(),
  'no-password': signIn(),
  'no-key': { title: t('Review Missing Key'), command: 'natter.reviewMissingKey' },
  'account-refused': signIn(),
  'bad-setting': openSettings(),
  'other-version': { title: t('Reload Window'), command: 'workbench.action.reloadWindow' },
  'remote-settings': { title: t('Review Remote Settings'), command: 'natter.reviewRemoteSettings' },
  'plain-password': { title: t('Review Password Request'), command: 'natter.reviewPlainPassword' },
  'binding-lost': { title: t('Review Connection'), command: 'natter.reviewChannelBinding' },
  'untrusted-certificate': { title: t('Review Certificate'), command: 'natter.reviewCertificate' },
});

/** Problems that end by themselves, when another window or program closes or responds again. */
const waitingLabels = (): Partial<Record<ProblemCode, string>> => ({
  'open-elsewhere': t('Open elsewhere'),
  'not-answering': t('Waiting'),
});

function remedyFor({ code }: Problem, account?: string): Remedy {
  return { args: account === undefined ? [] : [account], ...(remedies()[code] ?? tryAgain()) };
}

function whileStopped(problem: Problem, account?: string): Status {
  const notice = problem.message;
  const word = waitingLabels()[problem.code];
  return word
    ? { icon: 'multiple-windows', word, notice, needsUser: false }
    : {
        icon: 'warning',
        word: t('Offline'),
        notice,
        needsUser: true,
        remedy: remedyFor(problem, account),
      };
}

/** The label for a status that only some of the accounts have. */
function someOf(some: number, all: number, word: string): string {
  if (word === t('Reconnecting')) return t('{0} of {1} reconnecting', some, all);
  if (word === t('Open elsewhere')) return t('{0} of {1} open elsewhere', some, all);
  return word === t('Waiting')
    ? t('{0} of {1} waiting', some, all)
    : t('{0} of {1} offline', some, all);
}

/** The overall status is that of the account that most needs attention. `undefined` if none is signed in. */
export function describeAll({ all, state }: Directories): Status | undefined {
  if (state.problem) return whileStopped(state.problem);
  const statuses = all
    .map(describeStatus)
    .map((status) =>
      state.isSilenced && status.icon === USUAL_ICON
        ? { ...status, icon: QUIET_ICON, word: availabilityWord('dnd') }
        : status,
    );
  const worst =
    statuses.find(({ needsUser }) => needsUser) ??
    statuses.find(({ notice }) => notice) ??
    statuses.find(({ icon }) => icon === 'sync~spin') ??
    statuses[0];
  const alike = statuses.filter(({ word }) => word === worst?.word).length;
  return worst?.notice && alike < all.length
    ? { ...worst, word: someOf(alike, all.length, worst.word) }
    : worst;
}

export function describeStatus(directory: Directory): Status {
  const { accountState, connection, problem, address } = directory;
  if (accountState.problem) return whileStopped(accountState.problem, address);
  if (connection.status === 'online') return whileOnline(directory);
  if (!problem) return { icon: 'sync~spin', word: t('Connecting'), needsUser: false };
  if (connection.status === 'offline') return whileStopped(problem, address);

  const remedy = remedyFor(problem, address);
  return {
    icon: connection.status === 'connecting' ? 'sync~spin' : 'debug-disconnect',
    word: t('Reconnecting'),
    notice: t('{0} Natter keeps trying.', problem.message),
    banner:
      problem.code === 'storage'
        ? undefined
        : t('Reconnecting. What you write is sent once Natter is back online.'),
    needsUser: false,
    remedy,
  };
}

function whileOnline({ ownStatus, sync }: Directory): Status {
  const status = {
    icon: ownStatus.availability === 'dnd' ? QUIET_ICON : USUAL_ICON,
    word: availabilityWord(ownStatus.availability),
    needsUser: false,
  };
  const busy = { ...status, icon: 'sync~spin', syncing: true };
  switch (sync.phase) {
    case 'idle':
      return status;
    case 'unavailable':
      return { ...status, history: sync.reason };
    case 'catching-up':
      return { ...busy, history: t('Fetching what you missed…') };
    case 'history': {
      const { fetched, total = 0 } = sync;
      const [done, all] = [fetched.toLocaleString(language()), total.toLocaleString(language())];
      const history =
        total >= fetched
          ? t('Fetching older history: {0} of {1}', done, all)
          : t('Fetching older history: {0}', done);
      return { ...busy, history };
    }
  }
}
