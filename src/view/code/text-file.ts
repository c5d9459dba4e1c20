import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { LIMITS } from '../../model/limits';

/** A file with a zero among its first bytes is binary, unless it says that it is UTF-16. */
const SNIFFED_BYTES = 8000;

export interface TextFile {
  text: string;
  /** False if the file goes on past the limit. */
  isWhole: boolean;
  /** Gives back the file's own bytes for all that is unchanged. */
  encode: (text: string) => Buffer;
}

function decode(bytes: Buffer): Omit<TextFile, 'isWhole'> {
  const even = bytes.subarray(0, bytes.length - (bytes.length % 2));
  if (bytes[0] === 0xfe && bytes[1] === 0xff)
    return {
      text: even.swap16().toString('utf16le'),
      encode: (text) => Buffer.from(text, 'utf16le').swap16(),
    };
  // Latin-1 has a character for each byte, so it carries any other encoding through.
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  return { text: bytes.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}

/** Nothing for a binary file, nor for an unreadable one, whose error is reported by the send itself. */
export async function readTextFile(path: string): Promise<TextFile | undefined> {
  const upTo = (end: number): Promise<Buffer | undefined> =>
    buffer(createReadStream(path, { end })).catch(() => undefined);
  const start = await upTo(SNIFFED_BYTES);
  if (!start || (start.includes(0) && !/^(fffe|feff)/.test(start.toString('hex', 0, 2))))
    return undefined;
  const bytes = await upTo(LIMITS.scannedFileBytes);
  return (
    bytes && {
      ...decode(bytes.subarray(0, LIMITS.scannedFileBytes)),
      isWhole: bytes.length <= LIMITS.scannedFileBytes,
    }
  );
}
