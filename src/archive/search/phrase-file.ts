/**
 * A hash table from pairs of words to the messages of one segment that have them. Its parts:
 *
 * - the head's CRC-32 and length;
 * - the head: for each bucket its position, length and CRC-32, and then `About` as JSON;
 * - the buckets. An entry is 12 more bits of a pair's hash, and 20 of a message's number in the segment.
 *
 * Every number has 32 bits, with the lowest byte first.
 */
import type { Stamp } from '../storage/checksums';
import { crc32 } from '../storage/crc';
import type { OpenFile } from '../storage/disk';

const FORMAT = 1;
const BUCKETS = 1024;
const NUMBER_BITS = 20;
const START_BYTES = 8;
const SLOT_BYTES = 12;

const bucketOf = (pair: number): number => pair >>> 22;
const entryOf = (pair: number, number: number): number => ((pair << NUMBER_BITS) | number) >>> 0;

/** The file that was indexed, and what it takes to read its messages. */
export interface About {
  stamp: Stamp;
  /** The first page of the `messages` table. */
  root: number;
  columns: string[];
}

export interface IndexedMessage {
  number: number;
  pairs: number[];
}

/** A lookup gives messages in the order that they have here. */
export function encodePhraseFile(about: About, messages: IndexedMessage[]): Buffer {
  const buckets = Array.from({ length: BUCKETS }, () => new Set<number>());
  for (const { number, pairs } of messages)
    for (const pair of pairs) buckets[bucketOf(pair)]?.add(entryOf(pair, number));

  const json = Buffer.from(JSON.stringify({ format: FORMAT, ...about }));
  const head = Buffer.concat([Buffer.alloc(BUCKETS * SLOT_BYTES), json]);
  let position = START_BYTES + head.length;
  const contents = buckets.map((entries, bucket) => {
    const bytes = toBytes([...entries]);
    toBytes([position, bytes.length, crc32(bytes)]).copy(head, bucket * SLOT_BYTES);
    position += bytes.length;
    return bytes;
  });
  return Buffer.concat([toBytes([crc32(head), head.length]), head, ...contents]);
}

function toBytes(numbers: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(numbers.length * 4);
  numbers.forEach((number, index) => bytes.writeUInt32LE(number, index * 4));
  return bytes;
}

export interface PhraseFile extends About {
  /** The numbers of the messages that have the pair, and rarely of others. `undefined` if its bucket is damaged. */
  lookUp(pair: number): number[] | undefined;
}

/** `undefined` if the head is damaged, or of another format. */
export function readPhraseFile({ size, read }: OpenFile): PhraseFile | undefined {
  function readChecked(position: number, length: number, sum: number): Buffer | undefined {
    const bytes = position + length <= size ? read(position, length) : undefined;
    return bytes && crc32(bytes) === sum ? bytes : undefined;
  }

  if (size < START_BYTES) return undefined;
  const start = read(0, START_BYTES);
  const head = readChecked(START_BYTES, start.readUInt32LE(4), start.readUInt32LE(0));
  if (!head || head.length <= BUCKETS * SLOT_BYTES) return undefined;
  const about = JSON.parse(head.toString('utf8', BUCKETS * SLOT_BYTES)) as About & {
    format: number;
  };
  if (about.format !== FORMAT) return undefined;
  return {
    ...about,
    lookUp(pair) {
      const slot = (part: number): number => head.readUInt32LE(bucketOf(pair) * SLOT_BYTES + part);
      const bucket = readChecked(slot(0), slot(4), slot(8));
      if (!bucket) return undefined;
      const first = entryOf(pair, 0);
      const numbers: number[] = [];
      for (let at = 0; at < bucket.length; at += 4) {
        const number = bucket.readUInt32LE(at) - first;
        if (number >= 0 && number < 2 ** NUMBER_BITS) numbers.push(number);
      }
      return numbers;
    },
  };
}
