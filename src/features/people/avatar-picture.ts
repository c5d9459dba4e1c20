/** Makes a picture file small enough for any server to take in one stanza. */
import { decode as decodeJpeg } from 'jpeg-js';
import { PNG } from 'pngjs';
import { pictureType, type PictureType } from '../../model/files/picture';
import { t } from '../../model/l10n';
import { formatBytes } from '../../model/limits';
import { badInput } from '../../model/problem';

/** Even random noise of this size stays under the 64 KiB that a server can be expected to accept. */
const SIDE = 96;
const SMALL_BYTES = 40 * 1024;
const MOST_MEGAPIXELS = 50;

interface Pixels {
  width: number;
  height: number;
  /** RGBA. */
  data: Uint8Array;
}

export function toAvatar(file: Buffer): { bytes: Buffer; type: PictureType } {
  const type = pictureType(file);
  if (!type) throw badInput(t('That file is not a PNG, JPEG, GIF or WebP picture.'));
  const isAsIs = type === 'image/gif' || type === 'image/webp';
  if (isAsIs && file.length > SMALL_BYTES) {
    throw badInput(
      t('A GIF or WebP can be {0} at most. Save it as PNG or JPEG.', formatBytes(SMALL_BYTES)),
    );
  }
  if (isAsIs) return { bytes: file, type };

  let pixels: Pixels;
  try {
    pixels =
      type === 'image/png'
        ? readPng(file)
        : decodeJpeg(file, {
            useTArray: true,
            maxResolutionInMP: MOST_MEGAPIXELS,
            maxMemoryUsageInMB: 1024,
          });
  } catch {
    throw badInput(t('That picture is damaged, or has more than {0} megapixels.', MOST_MEGAPIXELS));
  }
  // A JPEG is always re-encoded, which also drops its location metadata.
  if (type === 'image/png' && file.length <= SMALL_BYTES) return { bytes: file, type };
  return {
    bytes: PNG.sync.write(shrink(pixels, type === 'image/jpeg' ? orientation(file) : 1)),
    type: 'image/png',
  };
}

function readPng(file: Buffer): Pixels {
  if (file.readUInt32BE(16) * file.readUInt32BE(20) > MOST_MEGAPIXELS * 1e6) throw new RangeError();
  return PNG.sync.read(file);
}

/** Exif's tag 0x0112: a phone stores a photo as the sensor saw it, and notes which way is up. */
function orientation(jpeg: Buffer): number {
  try {
    const exif = jpeg.subarray(0, 128 * 1024).indexOf('Exif\0\0');
    if (exif < 0) return 1;
    const tiff = new DataView(jpeg.buffer, jpeg.byteOffset + exif + 6, jpeg.length - exif - 6);
    const little = tiff.getUint8(0) === 0x49;
    const directory = tiff.getUint32(4, little);
    for (let entry = 0; entry < tiff.getUint16(directory, little); entry++) {
      const at = directory + 2 + entry * 12;
      if (tiff.getUint16(at, little) === 0x0112) return tiff.getUint16(at + 8, little);
    }
  } catch {
    // Broken Exif data does not make the picture unusable.
  }
  return 1;
}

/** Crops to the middle square and rotates it upright. Each new pixel is the mean of those that it covers. */
function shrink({ width, height, data }: Pixels, turn: number): PNG {
  const square = Math.min(width, height);
  const side = Math.min(square, SIDE);
  const [left, top] = [(width - square) >> 1, (height - square) >> 1];
  const edge = (cell: number): number => Math.floor((cell * square) / side);
  const png = new PNG({ width: side, height: side });

  for (let pixel = 0; pixel < side * side; pixel++) {
    let [x, y] = [pixel % side, Math.floor(pixel / side)];
    if (turn >= 5) [x, y] = [y, x];
    if ([2, 3, 7, 8].includes(turn)) x = side - 1 - x;
    if ([3, 4, 6, 7].includes(turn)) y = side - 1 - y;
    for (let channel = 0; channel < 4; channel++) {
      let sum = 0;
      for (let row = edge(y); row < edge(y + 1); row++) {
        for (let column = edge(x); column < edge(x + 1); column++) {
          sum += data[((top + row) * width + left + column) * 4 + channel] ?? 0;
        }
      }
      png.data[pixel * 4 + channel] = Math.round(
        sum / (edge(y + 1) - edge(y)) / (edge(x + 1) - edge(x)),
      );
    }
  }
  return png;
}
