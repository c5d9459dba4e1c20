import * as nodeFs from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { t } from '../../model/l10n';
import { NatterError, systemCode } from '../../model/problem';
import { IN_USE_CODES } from '../../model/storage/file-in-use';

/** Every file operation that the archive uses, so that a test can fail each in turn. */
export type FileSystem = Pick<
  typeof nodeFs,
  | 'closeSync'
  | 'copyFileSync'
  | 'existsSync'
  | 'fdatasyncSync'
  | 'fstatSync'
  | 'fsyncSync'
  | 'ftruncateSync'
  | 'mkdirSync'
  | 'openSync'
  | 'readdirSync'
  | 'readSync'
  | 'renameSync'
  | 'unlinkSync'
  | 'writeSync'
>;

export const FOLDER_MODE = 0o700;
export const FILE_MODE = 0o600;

/** The suffix of a file that `replace` has not finished writing. */
export const TEMPORARY = '.new';

const QUARANTINE = 'damaged';

export interface OpenFile {
  size: number;
  /** Returns fewer bytes at the end of the file. */
  read: (position: number, length: number) => Buffer;
}

/** Windows may refuse to open, rename or remove a file that is open elsewhere, as in a virus scanner. */
const IN_USE = { codes: IN_USE_CODES, pausesMs: [10, 30, 100, 300, 600] };

/** One account's folder. Names are relative to it, and none comes from the network. */
export class Disk {
  readonly #readAhead = new Map<string, Buffer>();

  constructor(
    readonly folder: string,
    readonly fs: FileSystem = nodeFs,
    private readonly isWindows = process.platform === 'win32',
  ) {}

  path(name: string): string {
    return join(this.folder, name);
  }

  makeFolder(name: string): void {
    if (this.fs.existsSync(this.path(name))) return;
    this.fs.mkdirSync(this.path(name), { recursive: true, mode: FOLDER_MODE });
    this.syncFolderOf(name);
  }

  exists(name: string): boolean {
    return this.fs.existsSync(this.path(name));
  }

  list(name: string): string[] {
    return this.fs.readdirSync(this.path(name));
  }

  /** Preloads a file for the next `read`. Errors are ignored here, since `read` will hit them itself. */
  async readAhead(name: string): Promise<void> {
    const bytes = await readFile(this.path(name)).catch(() => undefined);
    if (bytes) this.#readAhead.set(name, bytes);
  }

  /** Reads into `reusable` if the file fits: the garbage collector is slow to free buffers this large. */
  read(name: string, reusable?: ArrayBufferLike): Buffer | undefined {
    const ready = this.#readAhead.get(name);
    if (this.#readAhead.delete(name)) return ready;
    return this.#reading(name, (fd, size) => {
      // A little larger than needed, so that it can be reused: segments differ slightly in size.
      const memory =
        reusable && reusable.byteLength >= size
          ? reusable
          : Buffer.allocUnsafeSlow(size + (size >> 3)).buffer;
      const bytes = Buffer.from(memory, 0, size);
      return bytes.subarray(0, this.#readAt(fd, bytes, 0));
    });
  }

  /** `undefined` if there is no such file. The file can be read only while `work` runs. */
  readParts<Result>(name: string, work: (file: OpenFile) => Result): Result | undefined {
    return this.#reading(name, (fd, size) =>
      work({
        size,
        read: (position, length) => {
          const bytes = Buffer.allocUnsafe(length);
          return bytes.subarray(0, this.#readAt(fd, bytes, position));
        },
      }),
    );
  }

  open(name: string, flags: string | number): number {
    return this.#retryWhileInUse(name, () => this.fs.openSync(this.path(name), flags, FILE_MODE));
  }

  #reading<Result>(name: string, work: (fd: number, size: number) => Result): Result | undefined {
    let fd: number;
    try {
      fd = this.open(name, 'r');
    } catch (error) {
      if (systemCode(error) === 'ENOENT') return undefined;
      throw error;
    }
    try {
      return work(fd, this.fs.fstatSync(fd).size);
    } finally {
      this.fs.closeSync(fd);
    }
  }

  /** Returns the number of bytes read. */
  #readAt(fd: number, bytes: Uint8Array, position: number): number {
    let done = 0;
    for (let more = 1; more > 0 && done < bytes.length; done += more) {
      more = this.fs.readSync(fd, bytes, done, bytes.length - done, position + done);
    }
    return done;
  }

  /** After a crash the file is either all old or all new. */
  replace(name: string, ...parts: Uint8Array[]): void {
    const temporary = `${name}${TEMPORARY}`;
    const fd = this.open(temporary, 'w');
    try {
      let position = 0;
      for (const part of parts) {
        this.writeAt(fd, part, position);
        position += part.length;
      }
      this.fs.fsyncSync(fd);
    } finally {
      this.fs.closeSync(fd);
    }
    this.#retryWhileInUse(name, () => this.fs.renameSync(this.path(temporary), this.path(name)));
    this.syncFolderOf(name);
  }

  remove(name: string): void {
    this.#retryWhileInUse(name, () => this.fs.unlinkSync(this.path(name)));
  }

  /** Removes a file if it is there, and whatever `replace` has left unfinished of it. */
  discard(name: string): void {
    for (const one of [name, `${name}${TEMPORARY}`]) if (this.exists(one)) this.remove(one);
  }

  writeAt(fd: number, bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      done += this.fs.writeSync(fd, bytes, done, bytes.length - done, position + done);
    }
  }

  /** Keeps a damaged file in `damaged/` under an unused name, and returns that path. */
  quarantine(name: string, how: 'move' | 'copy'): string {
    this.makeFolder(QUARANTINE);
    const kept = (attempt: number): string => join(QUARANTINE, `${attempt}-${basename(name)}`);
    let attempt = 1;
    while (this.exists(kept(attempt))) attempt++;
    // A repair that fails is tried again, and must not fill the disk with copies.
    const last = how === 'copy' && this.read(kept(attempt - 1));
    if (last && this.read(name)?.equals(last)) return this.path(kept(attempt - 1));

    const [from, to] = [this.path(name), this.path(kept(attempt))];
    this.#retryWhileInUse(name, () =>
      how === 'move' ? this.fs.renameSync(from, to) : this.fs.copyFileSync(from, to),
    );
    this.syncFolderOf(kept(attempt));
    return to;
  }

  quarantineFolder(): string | undefined {
    return this.exists(QUARANTINE) ? this.path(QUARANTINE) : undefined;
  }

  /** Makes a new file name durable. Windows cannot open a folder, and its file system journals names itself. */
  syncFolderOf(name: string): void {
    if (this.isWindows) return;
    const fd = this.fs.openSync(dirname(this.path(name)), 'r');
    try {
      this.fs.fsyncSync(fd);
    } finally {
      this.fs.closeSync(fd);
    }
  }

  #retryWhileInUse<Result>(name: string, work: () => Result): Result {
    for (let attempt = 0; ; attempt++) {
      try {
        return work();
      } catch (error) {
        const code = systemCode(error) ?? '';
        if (!this.isWindows || !IN_USE.codes.includes(code)) throw error;
        const pauseMs = IN_USE.pausesMs[attempt];
        if (pauseMs !== undefined)
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
        else if (code !== 'EBUSY' && !this.#mayWriteBeside(name)) throw error;
        else throw Object.assign(new Error(code), { code: 'EBUSY', path: this.path(name) });
      }
    }
  }

  /** Windows gives the same error codes for a file in use as for a folder without write permission. */
  #mayWriteBeside(name: string): boolean {
    const probe = this.path(`${name}.probe`);
    try {
      this.fs.closeSync(this.fs.openSync(probe, 'w', FILE_MODE));
      this.fs.unlinkSync(probe);
      return true;
    } catch {
      return false;
    }
  }
}

/** Whether the system has refused a file operation. */
export function isFromDisk(error: unknown): boolean {
  return /^E[A-Z]+$/.test(systemCode(error) ?? '');
}

function whyUnusable(error: unknown, folder: string): string {
  switch (systemCode(error)) {
    case 'ENOSPC':
      return t(
        'Natter cannot use its history in {0}: the disk is full. Free some space, then try again.',
        folder,
      );
    case 'EDQUOT':
      return t(
        'Natter cannot use its history in {0}: the disk quota is used up. Free some space, then try again.',
        folder,
      );
    case 'EROFS':
      return t(
        'Natter cannot use its history in {0}: the folder is read-only. Make it writable, then try again.',
        folder,
      );
    case 'EACCES':
    case 'EPERM':
      return t(
        'Natter cannot use its history in {0}: permission was denied. Check who owns the folder, then try again.',
        folder,
      );
    case 'EBUSY':
      return t(
        'Natter cannot use its history in {0}: another program, such as a virus scanner or a backup, has {1} open. Let it finish, then try again.',
        folder,
        basename((error as { path?: string }).path ?? folder),
      );
    case 'ENOTDIR':
      return t(
        'Natter cannot use its history in {0}: a file stands where a folder should be. Move it, then try again.',
        folder,
      );
    default:
      return t('Natter cannot use its history in {0}: {1}', folder, String(error));
  }
}

export function storageError(error: unknown, folder: string): NatterError {
  if (error instanceof NatterError) return error;
  return new NatterError('storage', whyUnusable(error, folder));
}
