import { open, rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { AccountHandle } from '../../account/handle';
import { secretIn } from '../../code/secrets';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';

const READ_BYTES = 256 * 1024;

/** Empty for a binary file, and for an unreadable one, whose error is reported by the send itself. */
async function startOf(path: string): Promise<string> {
  const file = await open(path, 'r').catch(() => undefined);
  try {
    const read = await file?.read(Buffer.alloc(READ_BYTES)).catch(() => undefined);
    const bytes = read?.buffer.subarray(0, read.bytesRead) ?? Buffer.alloc(0);
    if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
    return bytes.includes(0) ? '' : bytes.toString();
  } finally {
    await file?.close();
  }
}

/** Makes every send from the editor check for secrets. `confirm` asks the user about a warning. */
export function guardSecrets(
  handle: AccountHandle,
  confirm: (warning: string) => PromiseLike<boolean>,
): AccountHandle {
  // Nothing is awaited unless there is a secret, so that messages keep their order.
  async function checked<Result>(
    fileName: string | undefined,
    text: string,
    send: () => Promise<Result>,
  ): Promise<Result> {
    const what = secretIn(text);
    if (what) {
      const warning =
        fileName === undefined
          ? t('This message has what looks like {0} in it.', what)
          : t('{0} has what looks like {1} in it.', fileName, what);
      if (!(await confirm(warning))) throw new NatterError('declined', warning);
    }
    return send();
  }

  return {
    ...handle,
    send: (to, body, options) => checked(undefined, body, () => handle.send(to, body, options)),
    correct: (id, body) => checked(undefined, body, () => handle.correct(id, body)),
    forward: async (id, to, options) =>
      checked(undefined, (await handle.message(id)).body, () => handle.forward(id, to, options)),
    sendFile: async (to, path) =>
      checked(basename(path), await startOf(path), () => handle.sendFile(to, path)),
    async startUpload(to, file) {
      try {
        await checked(file.name, await startOf(file.path), () => handle.startUpload(to, file));
      } catch (error) {
        if (file.isTemporary) await rm(dirname(file.path), { recursive: true, force: true });
        throw error;
      }
    },
  };
}
