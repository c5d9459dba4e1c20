import { rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { AccountHandle } from '../../account/handle';
import { maskSecrets, secretIn } from '../../code/secrets';
import { filesIn, wordsToForward } from '../../model/files/files';
import type { OutgoingFile } from '../../model/files/transfer';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { outgoingCopy } from '../files/outgoing-copy';
import { readTextFile } from './text-file';

/** `undefined` is to send nothing. */
export type SecretChoice = 'mask' | 'send' | undefined;

const removeCopy = ({ path }: OutgoingFile): Promise<void> =>
  rm(dirname(path), { recursive: true, force: true });

/** Makes every send from the editor check for secrets. `confirm` asks the user about a warning. */
export function guardSecrets(
  handle: AccountHandle,
  confirm: (warning: string, canMask: boolean) => PromiseLike<SecretChoice>,
): AccountHandle {
  /** Rejects if the user wants nothing sent. */
  async function wantsMask(what: string, canMask: boolean, fileName?: string): Promise<boolean> {
    const warning =
      fileName === undefined
        ? t('This message has what looks like {0} in it.', what)
        : t('{0} has what looks like {1} in it.', fileName, what);
    const choice = await confirm(warning, canMask);
    if (choice === undefined) throw new NatterError('declined', warning);
    return choice === 'mask';
  }

  // Nothing is awaited unless there is a secret, so that messages keep their order.
  async function checked<Result>(
    body: string,
    send: (body: string) => Promise<Result>,
  ): Promise<Result> {
    const what = secretIn(body);
    return send(what && (await wantsMask(what, true)) ? maskSecrets(body) : body);
  }

  /** The masked copy to send in the file's place, if the user wants one. */
  async function maskedCopy(path: string, name: string): Promise<OutgoingFile | undefined> {
    const file = await readTextFile(path);
    const what = file && secretIn(file.text);
    if (!what || !(await wantsMask(what, file.isWhole, name))) return undefined;
    return outgoingCopy(name, (copy) => writeFile(copy, file.encode(maskSecrets(file.text))));
  }

  return {
    ...handle,
    send: (to, body, options) => checked(body, (text) => handle.send(to, text, options)),
    correct: (id, body) => checked(body, (text) => handle.correct(id, text)),

    async forward(id, to, options) {
      const message = await handle.message(id);
      const words = wordsToForward(message);
      // A file's link would be of no use with a part of it masked.
      const inLink = secretIn(
        filesIn(message)
          .map(({ url }) => url)
          .join('\n'),
      );
      const what = inLink ?? secretIn(words);
      return what && (await wantsMask(what, !inLink))
        ? handle.forwardWithWords(id, to, maskSecrets(words), options)
        : handle.forward(id, to, options);
    },

    async sendFile(to, path) {
      const copy = await maskedCopy(path, basename(path));
      if (!copy) return handle.sendFile(to, path);
      try {
        const named = join(dirname(copy.path), copy.name);
        await rename(copy.path, named);
        return await handle.sendFile(to, named);
      } finally {
        await removeCopy(copy);
      }
    },

    async startUpload(to, file) {
      let copy: OutgoingFile | undefined;
      try {
        copy = await maskedCopy(file.path, file.name);
        if (copy && file.isTemporary) await removeCopy(file);
        await handle.startUpload(to, { ...file, ...copy });
      } catch (error) {
        for (const one of [file, copy]) if (one?.isTemporary) await removeCopy(one);
        throw error;
      }
    },
  };
}
