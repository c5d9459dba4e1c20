import { execFile } from 'node:child_process';
import { LIMITS } from '../model/limits';

const TIMEOUT_MS = 15_000;
/** A partial clone would otherwise fetch whatever hash a message names. Older versions know only the second. */
const ENVIRONMENT = {
  GIT_NO_LAZY_FETCH: '1',
  GIT_ALLOW_PROTOCOL: 'none',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_LITERAL_PATHSPECS: '1',
};

/** `status` is the exit code, or something else if Git could not be run to its end. */
export function runGit(
  program: string,
  cwd: string,
  args: string[],
): Promise<{ status: unknown; output: Buffer }> {
  const env = { ...process.env, ...ENVIRONMENT };
  const limits = { timeout: TIMEOUT_MS, maxBuffer: LIMITS.sourceFileBytes };
  const options = { cwd, env, encoding: 'buffer', windowsHide: true, ...limits } as const;
  return new Promise((resolve) => {
    execFile(program, args, options, (error, output) =>
      resolve({ status: error ? error.code : 0, output }),
    );
  });
}

/** Without Apple's developer tools, macOS has a `git` that only offers to install them. */
export async function gitOnPath(): Promise<string | undefined> {
  const isStub =
    process.platform === 'darwin' && (await runGit('xcode-select', '/', ['-p'])).status !== 0;
  return isStub ? undefined : 'git';
}
