import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { retryWhileInUse } from '../../model/storage/file-in-use';
import { errorText } from './transfers';

/** A download on disk. It gets its final name only when complete, and is never deleted after that. */
export class DownloadFile {
  /** Unique, so that saving to the same path again does not overwrite a download that was kept. */
  readonly #part: string;
  #isWritten = false;

  constructor(private readonly path: string) {
    this.#part = `${path}.${randomBytes(3).toString('hex')}.natter-part`;
  }

  /** The download is complete, and only the rename remains. */
  get isWhole(): boolean {
    return this.#isWritten && existsSync(this.#part);
  }

  async write(chunks: AsyncIterable<Buffer>, signal: AbortSignal): Promise<void> {
    this.#isWritten = false;
    try {
      // Not a write stream, which may fail first and then create its file after the `rm` below.
      await writeFile(this.#part, chunks, { signal });
      this.#isWritten = true;
    } catch (error) {
      // A failed cleanup must not hide why the download failed.
      await retryWhileInUse(() => rm(this.#part, { force: true })).catch(() => undefined);
      throw error;
    }
  }

  async name(): Promise<void> {
    await retryWhileInUse(() => rename(this.#part, this.path)).catch((error: unknown) => {
      if (!this.isWhole) throw error;
      throw new NatterError(
        'storage',
        t(
          'The download is complete, but cannot be saved as {0}. {1} It is kept as {2}.',
          this.path,
          errorText(error),
          this.#part,
        ),
      );
    });
  }
}
