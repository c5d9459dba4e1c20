/** Windows will not replace, move or delete a file that another program has open, as a virus scanner has for a moment. */
import { t } from '../l10n';
import { systemCode } from '../problem';

export const IN_USE_CODES = ['EBUSY', 'EPERM', 'EACCES'];
const PAUSES_MS = [10, 30, 100, 300, 600, 1000];

/** The editor's file system has codes of its own, and quotes the system's in its message. */
function codeOf(error: unknown): string {
  const code = systemCode(error) ?? '';
  if (/^E[A-Z]+$/.test(code) || !(error instanceof Error)) return code;
  return /\b(EBUSY|EPERM|EACCES):/.exec(error.message)?.[1] ?? code;
}

/** Tries for about two seconds. On every system, since WSL and file shares pass Windows' refusals on. */
export async function whenFree<Result>(work: () => PromiseLike<Result>): Promise<Result> {
  for (const pauseMs of PAUSES_MS) {
    try {
      return await work();
    } catch (error) {
      if (!IN_USE_CODES.includes(codeOf(error))) throw error;
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
  }
  return work();
}

/** Nothing if the error has another cause. Windows gives one code for a file in use and one that is read-only. */
export function whyInUse(error: unknown, platform: string = process.platform): string | undefined {
  const code = codeOf(error);
  if (code === 'EBUSY')
    return t('Another program has the file open. Close it there, then try again.');
  if (code !== 'EPERM' && !(code === 'EACCES' && platform === 'win32')) return undefined;
  return t(
    'Another program has the file open, or it is protected. Close it there, then try again.',
  );
}
