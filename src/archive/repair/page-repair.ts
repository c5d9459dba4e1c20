/** Repairs damaged pages from their checksums and parity, and reports which bytes may still be wrong. */
import {
  findStamp,
  GROUPS,
  layoutOf,
  matchesSum,
  PAGE,
  pageAt,
  parityOf,
  sumsOf,
  type Stamp,
} from '../storage/checksums';
import { crc32 } from '../storage/crc';

export interface Pages {
  bytes: Buffer;
  stamp?: Stamp;
  /** `exact`: every byte is as it was written. `unknown`: no checksums are left, so `isIntact` cannot tell. */
  state: 'exact' | 'partial' | 'unknown';
  /** Whether this range, within one page, shows no damage. */
  isIntact: (from: number, to: number) => boolean;
}

const CRC_POLYNOMIAL = 0xedb88320;

export function repairPages(file: Buffer): Pages {
  const stamp = findStamp(file);
  const unknown: Pages = { bytes: file, stamp, state: 'unknown', isIntact: () => true };
  if (!stamp) return unknown;

  const at = layoutOf(stamp.pages);
  const padded = Buffer.alloc(at.end);
  file.copy(padded);
  const bytes = padded.subarray(0, at.stamp);
  const sums = padded.subarray(at.sums, at.parity);
  const parity = padded.subarray(at.parity, at.parity + GROUPS * PAGE);
  const isBad = (index: number): boolean => !matchesSum(pageAt(bytes, index), sums, index);
  const stillBad = (): number[] => [...Array(stamp.pages).keys()].filter(isBad);

  const repairFromParity = (): void => {
    const errors = xor(parityOf(bytes), parity);
    for (const index of stillBad()) {
      const page = xor(pageAt(bytes, index), pageAt(errors, index % GROUPS));
      if (matchesSum(page, sums, index)) bytes.set(page, index * PAGE);
    }
  };
  repairFromParity();
  for (const index of stillBad()) flipBack(pageAt(bytes, index), sums.readUInt32BE(index * 4));
  repairFromParity();
  if (crc32(sumsOf(bytes)) === stamp.digest) return { ...unknown, bytes, state: 'exact' };

  const bad = new Set(stillBad());
  const hasSums = crc32(sums) === stamp.digest;
  if (!hasSums && bad.size === stamp.pages && crc32(parity) !== stamp.parityDigest) return unknown;
  // Where a group has several bad pages, its parity still shows at which offsets they are wrong.
  const errors = xor(parityOf(bytes), parity);
  const isIntact = (from: number, to: number): boolean => {
    const index = Math.floor(from / PAGE);
    if (!bad.has(index)) return true;
    const wrong = pageAt(errors, index % GROUPS);
    // Identical errors in two pages cancel out in the parity.
    if (hasSums && !wrong.some(Boolean)) return false;
    return !wrong.subarray(from - index * PAGE, to - index * PAGE).some(Boolean);
  };
  return { bytes, stamp, state: 'partial', isIntact };
}

function xor(one: Uint8Array, other: Uint8Array): Uint8Array {
  return Uint8Array.from(one, (byte, at) => byte ^ (other[at] as number));
}

/** Each bit of a page changes its CRC-32 differently, so a single flipped bit can be located. */
function flipBack(page: Uint8Array, sum: number): void {
  const difference = (crc32(page) ^ sum) >>> 0;
  let effect = 1;
  for (let bit = page.length * 8 - 1; bit >= 0; bit--) {
    effect = ((effect >>> 1) ^ (effect & 1 ? CRC_POLYNOMIAL : 0)) >>> 0;
    if (effect === difference) (page[bit >> 3] as number) ^= 1 << (bit & 7);
  }
}
