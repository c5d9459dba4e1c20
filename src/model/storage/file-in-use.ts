/** Windows will not replace, move or delete a file that another program, such as a virus scanner, has open. */
import { t } from '../l10n';
import { systemCode } from '../problem';

export const IN_USE_CODES = ['EBUSY', 'EPERM', 'EACCES'];
const PAUSES_MS = [10, 30, 100, 300, 600, 1000];

/** The editor's file system has its own error codes, and quotes the system's code in the message. */
function codeOf(error: unknown): string {
  const code = systemCode(error) ?? '';
  if (/^E[A-Z]+$/.test(code) || !(error instanceof Error)) return code;
  return /\b(EBUSY|EPERM|EACCES):/.exec(error.message)?.[1] ?? code;
}

/** Retries for about two seconds, on every system, since WSL and file shares pass Windows' errors on. */
export async function retryWhileInUse<Result>(work: () => PromiseLike<Result>): Promise<Result> {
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

/** `undefined` for any other error. Windows uses one code both for a file in use and for a read-only one. */
export function whyInUse(error: unknown, platform: string = process.platform): string | undefined {
  const code = codeOf(error);
  if (code === 'EBUSY')
    return t('Another program has the file open. Close it there, then try again.');
  if (code !== 'EPERM' && !(code === 'EACCES' && platform === 'win32')) return undefined;
  return t(
    'Another program has the file open, or it is protected. Close it there, then try again.',
  );
}
