import { expect, it } from 'vitest';
import { colourOf, hueOf } from '../../../../src/view/people/colour';
import { readVectors } from '../../../support/vectors';

it('a hue is the first two bytes of SHA-1, little-endian', () => {
  // SHA-1 of "abc" starts with a9 99.
  expect(hueOf('abc')).toBe((0x99a9 / 65536) * 360);
});

const vectors = readVectors('colours.json');
it.skipIf(!vectors)('hues and colours are those of the public vectors', () => {
  for (const { text, hue, rgb } of vectors) {
    expect(hueOf(text)).toBeCloseTo(hue, 4);
    const channels = [...Buffer.from(colourOf(text).slice(1), 'hex')];
    channels.forEach((byte, at) =>
      expect(Math.abs(byte / 255 - rgb[at]), text).toBeLessThan(0.003),
    );
  }
});
