/** XEP-0392 Consistent Color Generation, version 1.0. */
import { createHash } from 'node:crypto';
import { Hsluv } from 'hsluv';

export function hueOf(text: string): number {
  return (createHash('sha1').update(text).digest().readUInt16LE(0) / 65536) * 360;
}

/** Returns `#rrggbb`, dark enough for white text in any theme. */
export function colourOf(text: string): string {
  const colour = Object.assign(new Hsluv(), { hsluv_h: hueOf(text), hsluv_s: 100, hsluv_l: 50 });
  colour.hsluvToHex();
  return colour.hex;
}
