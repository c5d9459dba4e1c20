/** FNV-1a over UTF-16 code units. It is part of the storage format. */
export function idHash(conversation: string, id: string): number {
  const text = `${conversation}\n${id}`;
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return hash | 0;
}

/** A closed segment's id hashes, in order, as 32-bit big-endian integers. */
export class IdFilter {
  readonly #view: DataView;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  static toHex(sortedHashes: number[]): string {
    const bytes = Buffer.alloc(sortedHashes.length * 4);
    sortedHashes.forEach((hash, index) => bytes.writeInt32BE(hash, index * 4));
    return bytes.toString('hex');
  }

  has(hash: number): boolean {
    let low = 0;
    let high = this.#view.byteLength >> 2;
    while (low < high) {
      const middle = (low + high) >> 1;
      const found = this.#view.getInt32(middle * 4);
      if (found === hash) return true;
      if (found < hash) low = middle + 1;
      else high = middle;
    }
    return false;
  }
}
