import { createHash } from 'node:crypto';
import { encode } from 'jpeg-js';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { toAvatar } from '../../../../src/features/people/avatar-picture';
import { pixels, portrait, toPng } from '../../../support/messages/pictures';

/** Red at the top left, and blue elsewhere, as the sensor saw it. */
function photo(orientation) {
  const jpeg = encode(
    pixels(300, 200, (x, y) => (x < 150 && y < 100 ? [255, 0, 0] : [0, 0, 255])),
    90,
  ).data;
  const tiff = Buffer.from(
    `4d4d002a000000080001011200030000000100${'0' + orientation}000000000000`,
    'hex',
  );
  const exif = Buffer.concat([Buffer.from('Exif\0\0'), tiff, Buffer.from('51.5N 0.1W')]);
  return Buffer.concat([
    jpeg.subarray(0, 2),
    Buffer.from([0xff, 0xe1, 0, exif.length + 2]),
    exif,
    jpeg.subarray(2),
  ]);
}

describe('a picture for an avatar', () => {
  it('is left as it is when it is a small PNG', () => {
    const file = portrait([1, 2, 3]);
    expect(toAvatar(file)).toEqual({ bytes: file, type: 'image/png' });
  });

  it('fits one stanza even when it is noise', () => {
    const noise = pixels(120, 120, (x, y) =>
      createHash('md5').update(`${x} ${y}`).digest().subarray(0, 4),
    );
    expect(toPng(noise).toString('base64').length).toBeGreaterThan(64 * 1024);
    expect(toAvatar(toPng(noise)).bytes.toString('base64').length).toBeLessThan(60 * 1024);
  });

  it.each([
    [1, 'top left'],
    [2, 'top right'],
    [3, 'bottom right'],
    [4, 'bottom left'],
    [5, 'top left'],
    [6, 'top right'],
    [7, 'bottom right'],
    [8, 'bottom left'],
  ])(
    'is a square, upright for Exif orientation %i, without its metadata',
    (orientation, corner) => {
      const { bytes } = toAvatar(photo(orientation));
      const { width, height, data } = PNG.sync.read(bytes);
      const corners = {
        'top left': [9, 9],
        'top right': [86, 9],
        'bottom left': [9, 86],
        'bottom right': [86, 86],
      };
      const red = Object.keys(corners).filter(
        (name) => data[(corners[name][1] * width + corners[name][0]) * 4] > 200,
      );
      expect([width, height, red]).toEqual([96, 96, [corner]]);
      expect(bytes.includes('51.5N')).toBe(false);
    },
  );

  it.each([
    [Buffer.from('<svg/>'), /not a PNG, JPEG, GIF or WebP/],
    [Buffer.alloc(0), /not a PNG/],
    [portrait([1, 2, 3]).subarray(0, 100), /damaged/],
    [Buffer.concat([Buffer.from('GIF89a'), Buffer.alloc(50_000)]), /Save it as PNG or JPEG/],
  ])('is refused with the reason (%#)', (file, why) => {
    expect(() => toAvatar(file)).toThrow(why);
  });
});
