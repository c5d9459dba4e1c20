import * as zlib from 'node:zlib';

/** Gzip output ends with the CRC-32 of the input, and then its length. */
export function crcThroughGzip(bytes: Uint8Array): number {
  const zipped = zlib.gzipSync(bytes, { level: 0 });
  return zipped.readUInt32LE(zipped.length - 8);
}

/** Node has `zlib.crc32` from 20.15 and 22.2 on. */
export const crc32: (bytes: Uint8Array) => number =
  (zlib as Partial<typeof zlib>).crc32 ?? crcThroughGzip;
