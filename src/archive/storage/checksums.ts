/**
 * The trailer after the last page of a database file, which SQLite ignores: a stamp, a CRC-32 of each
 * page, the parity pages, and the stamp again. Every later format must end in the same stamp.
 */
import { crc32 } from './crc';

export const PAGE = 4096;
/** Page n belongs to parity group n modulo this, so this many consecutive pages can be restored. */
export const GROUPS = 8;
export const STAMP_BYTES = 48;

const MAGIC = 'NatterCk';
const CHANGE_COUNTER_AT = 24;

/** Identifies a file, and the last batch that it holds. */
export interface Label {
  version: number;
  /** 0 for the account's file. */
  segment: number;
  batch: number;
}

export interface Stamp extends Label {
  pages: number;
  /** SQLite's change counter, which distinguishes a write by another program from damage. */
  counter: number;
  /** The CRC-32 of the pages' checksums. */
  digest: number;
  parityDigest: number;
  /** The CRC-32 of all pages together, which takes half as long to check as one for each. */
  pagesDigest: number;
}

const NUMBERS = [
  'version',
  'segment',
  'pages',
  'counter',
  'digest',
  'parityDigest',
  'pagesDigest',
] as const;
const BATCH_AT = MAGIC.length + NUMBERS.length * 4;
const OWN_SUM_AT = STAMP_BYTES - 4;

function encodeStamp(stamp: Stamp): Buffer {
  const bytes = Buffer.alloc(STAMP_BYTES);
  bytes.write(MAGIC);
  NUMBERS.forEach((name, index) => bytes.writeUInt32BE(stamp[name], 8 + index * 4));
  bytes.writeDoubleBE(stamp.batch, BATCH_AT);
  bytes.writeUInt32BE(crc32(bytes.subarray(0, OWN_SUM_AT)), OWN_SUM_AT);
  return bytes;
}

export function decodeStamp(bytes: Buffer): Stamp | undefined {
  if (bytes.length !== STAMP_BYTES || bytes.toString('latin1', 0, 8) !== MAGIC) return undefined;
  if (bytes.readUInt32BE(OWN_SUM_AT) !== crc32(bytes.subarray(0, OWN_SUM_AT))) return undefined;
  const numbers = NUMBERS.map((name, index) => [name, bytes.readUInt32BE(8 + index * 4)]);
  return { ...Object.fromEntries(numbers), batch: bytes.readDoubleBE(BATCH_AT) } as Stamp;
}

/** Where each part starts, in a file with this many pages. */
export function layoutOf(pages: number): Record<'stamp' | 'sums' | 'parity' | 'end', number> {
  const stamp = pages * PAGE;
  const sums = stamp + STAMP_BYTES;
  const parity = sums + pages * 4;
  return { stamp, sums, parity, end: parity + GROUPS * PAGE + STAMP_BYTES };
}

export function pageAt(bytes: Uint8Array, index: number): Uint8Array {
  return bytes.subarray(index * PAGE, (index + 1) * PAGE);
}

export function sumsOf(pages: Uint8Array): Buffer {
  const sums = Buffer.alloc((pages.length / PAGE) * 4);
  for (let at = 0; at < sums.length; at += 4) sums.writeUInt32BE(crc32(pageAt(pages, at / 4)), at);
  return sums;
}

export function matchesSum(page: Uint8Array, sums: Buffer, index: number): boolean {
  return crc32(page) === sums.readUInt32BE(index * 4);
}

/** The `byteOffset` of `pages` must be a multiple of four. */
export function parityOf(pages: Uint8Array): Buffer {
  const words = new Int32Array(pages.buffer, pages.byteOffset, pages.length / 4);
  const parity = new Int32Array((GROUPS * PAGE) / 4);
  const mask = parity.length - 1;
  for (let at = 0; at < words.length; at++) (parity[at & mask] as number) ^= words[at] as number;
  return Buffer.from(parity.buffer);
}

export function trailerFor(pages: Uint8Array, label: Label): Buffer {
  const sums = sumsOf(pages);
  const parity = parityOf(pages);
  const stamp = encodeStamp({
    ...label,
    pages: pages.length / PAGE,
    counter: new DataView(pages.buffer, pages.byteOffset).getUint32(CHANGE_COUNTER_AT),
    digest: crc32(sums),
    parityDigest: crc32(parity),
    pagesDigest: crc32(pages),
  });
  return Buffer.concat([stamp, sums, parity, stamp]);
}

/** The file's stamp, if every byte is as it was written. */
export function verify(file: Buffer): Stamp | undefined {
  const last = file.subarray(-STAMP_BYTES);
  const stamp = decodeStamp(last);
  if (!stamp) return undefined;
  const at = layoutOf(stamp.pages);
  const sums = file.subarray(at.sums, at.parity);
  const isWhole =
    file.length === at.end &&
    last.equals(file.subarray(at.stamp, at.sums)) &&
    crc32(file.subarray(at.parity, -STAMP_BYTES)) === stamp.parityDigest &&
    crc32(sums) === stamp.digest &&
    crc32(file.subarray(0, at.stamp)) === stamp.pagesDigest;
  return isWhole ? stamp : undefined;
}

/** Finds whichever of a damaged file's two stamps is still readable. */
export function findStamp(file: Buffer): Stamp | undefined {
  const last = decodeStamp(file.subarray(-STAMP_BYTES));
  if (last) return last;
  for (let pages = Math.floor(file.length / PAGE); pages > 0; pages--) {
    const first = decodeStamp(file.subarray(pages * PAGE, pages * PAGE + STAMP_BYTES));
    if (first?.pages === pages) return first;
  }
  return undefined;
}
