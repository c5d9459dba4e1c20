import { open, rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { AccountHandle } from '../../account/handle';
import { secretIn } from '../../code/secrets';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';

const READ_BYTES = 256 * 1024;

/** Nothing for a binary file. Sending says what is wrong with one that cannot be read. */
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

/** Every way to send from the editor goes through this. `confirm` is given a sentence to ask about. */
export function guardSecrets(
  handle: AccountHandle,
  confirm: (warning: string) => PromiseLike<boolean>,
): AccountHandle {
  // Without a secret there is no wait, so that messages keep their order.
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
