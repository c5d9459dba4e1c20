/** A backup as a file: a header, then records that are compressed, encrypted and authenticated one by one. */
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  randomBytes,
  scrypt,
  timingSafeEqual,
} from 'node:crypto';
import { open, realpath, rename, rm, type FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { retryWhileInUse } from '../../model/storage/file-in-use';

const MAGIC = Buffer.from('NATTERBK');
const VERSION = 1;
const SALT = 32;
/** Size of the passphrase proof, of the header's checksum, and of a GCM tag. */
const TAG = 16;
const HEADER = MAGIC.length + 1 + SALT + TAG + TAG;
/** A record's length and last-record flag are encrypted apart from it, to tell damage from truncation. */
const PREFIX = 4 + 1 + TAG;
/** These scrypt parameters use 128 MiB. */
const SCRYPT_COST = { N: 2 ** 17, r: 8, p: 1, maxmem: 2 ** 28 };

const [deflate, inflate] = [promisify(deflateRaw), promisify(inflateRaw)];

function derive(passphrase: string, salt: Buffer): Promise<{ key: Buffer; proof: Buffer }> {
  return new Promise((resolve, reject) => {
    // The same letters may be typed as other code points on another computer.
    scrypt(passphrase.normalize('NFKC'), salt, 32 + TAG, SCRYPT_COST, (error, bytes) =>
      error ? reject(error) : resolve({ key: bytes.subarray(0, 32), proof: bytes.subarray(32) }),
    );
  });
}

const checksum = (fields: Buffer): Buffer =>
  createHash('sha256').update(MAGIC).update(fields).digest().subarray(0, TAG);

/** Each file has its own key, so a counter is a safe nonce. It also stops pieces from being reordered. */
function nonce(count: number): Buffer {
  const bytes = Buffer.alloc(12);
  bytes.writeUIntBE(count, 6, 6);
  return bytes;
}

function encrypt(key: Buffer, count: number, plain: Buffer): Buffer {
  const cipher = createCipheriv('aes-256-gcm', key, nonce(count));
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

/** Writes a temporary file and renames it, so that a failure leaves any existing file intact. */
export async function writeBackupFile(
  path: string,
  passphrase: string,
  records: AsyncIterable<unknown>,
): Promise<void> {
  const file = await realpath(path).catch(() => path);
  const partial = `${file}.${randomBytes(4).toString('hex')}.partial`;
  const handle = await open(partial, 'wx', 0o600);
  try {
    const salt = randomBytes(SALT);
    const { key, proof } = await derive(passphrase, salt);
    const fields = Buffer.concat([Buffer.of(VERSION), salt, proof]);
    await handle.appendFile(Buffer.concat([MAGIC, fields, checksum(fields)]));
    let count = 0;
    function write(packed: Buffer, isLast: boolean): Promise<void> {
      const prefix = Buffer.of(0, 0, 0, 0, Number(isLast));
      prefix.writeUInt32BE(packed.length);
      return handle.appendFile(
        Buffer.concat([encrypt(key, count++, prefix), encrypt(key, count++, packed)]),
      );
    }
    for await (const record of records) await write(await deflate(JSON.stringify(record)), false);
    await write(Buffer.alloc(0), true);
    await handle.sync();
    await handle.close();
    await retryWhileInUse(() => rename(partial, file));
  } catch (error) {
    await handle.close().catch(() => undefined);
    await rm(partial, { force: true }).catch(() => undefined);
    throw error;
  }
}

export interface BackupRecord {
  /** The fraction of the file that has been read. */
  done: number;
  read(): Promise<unknown>;
}

export class BackupFile {
  /** Rejects if the file is not a backup, or the passphrase is wrong. */
  static async open(file: string, passphrase: string): Promise<BackupFile> {
    const handle = await open(file, 'r');
    try {
      const header = await readAt(handle, 0, HEADER);
      const fields = checkHeader(file, header);
      const { key, proof } = await derive(passphrase, fields.subarray(1, 1 + SALT));
      if (!timingSafeEqual(proof, fields.subarray(1 + SALT)))
        throw new NatterError('wrong-passphrase', t('That is not the passphrase of {0}.', file));
      return new BackupFile(file, handle, key);
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  private constructor(
    private readonly file: string,
    private readonly handle: FileHandle,
    private readonly key: Buffer,
  ) {}

  /** Reads from the start of the file. Throws if the file is damaged or truncated. */
  async *records(): AsyncGenerator<BackupRecord> {
    const { size } = await this.handle.stat();
    let [position, count] = [HEADER, 0];
    const next = async (length: number): Promise<Buffer> => {
      const encrypted = await readAt(this.handle, position, Math.min(length, size - position));
      if (encrypted.length < length) throw truncated(this.file);
      position += length;
      return this.#decrypt(count++, encrypted);
    };
    for (;;) {
      const prefix = await next(PREFIX);
      const packed = await next(prefix.readUInt32BE() + TAG);
      if (prefix[4]) break;
      yield {
        done: position / size,
        read: async () => JSON.parse((await inflate(packed)).toString()) as unknown,
      };
    }
    if (position < size) throw damaged(this.file);
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  #decrypt(count: number, encrypted: Buffer): Buffer {
    const decipher = createDecipheriv('aes-256-gcm', this.key, nonce(count));
    decipher.setAuthTag(encrypted.subarray(-TAG));
    try {
      return Buffer.concat([decipher.update(encrypted.subarray(0, -TAG)), decipher.final()]);
    } catch {
      throw damaged(this.file);
    }
  }
}

/** Returns fewer than `length` bytes only at the end of the file. */
async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const buffer = Buffer.alloc(length);
  let filled = 0;
  for (let last = 1; last > 0 && filled < length; filled += last) {
    last = (await handle.read(buffer, filled, length - filled, position + filled)).bytesRead;
  }
  return buffer.subarray(0, filled);
}

/** Returns the version, salt and proof. The checksum distinguishes damage from a wrong passphrase. */
function checkHeader(file: string, header: Buffer): Buffer {
  const start = header.subarray(0, MAGIC.length);
  const hasMagic = start.equals(MAGIC.subarray(0, start.length));
  const fields = header.subarray(MAGIC.length, HEADER - TAG);
  const isChecksumValid = checksum(fields).equals(header.subarray(HEADER - TAG));
  if (!hasMagic && !isChecksumValid)
    throw new NatterError('bad-backup', t('{0} is not a backup of Natter.', file));
  if (header.length < HEADER) throw truncated(file);
  if (!hasMagic || !isChecksumValid) throw damaged(file);
  if (fields[0] !== VERSION)
    throw new NatterError(
      'newer-archive',
      t('{0} was made by a newer Natter. Update Natter to restore it.', file),
    );
  return fields;
}

function truncated(file: string): NatterError {
  return new NatterError(
    'bad-backup',
    t(
      'The backup {0} is cut short: its end is missing. Copy it again from where it was made.',
      file,
    ),
  );
}

function damaged(file: string): NatterError {
  return new NatterError(
    'bad-backup',
    t('The backup {0} is damaged: it has changed since it was made. Use another copy.', file),
  );
}
