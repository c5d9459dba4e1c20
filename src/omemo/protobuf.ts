/** As much of Protocol Buffers as OMEMO uses: unsigned 32-bit numbers and bytes, by field number. */

function varint(value: number): Buffer {
  const bytes: number[] = [];
  for (; value > 0x7f; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  return Buffer.from([...bytes, value]);
}

export function encode(fields: Record<number, number | Buffer>): Buffer {
  return Buffer.concat(
    Object.entries(fields).flatMap(([number, value]) =>
      typeof value === 'number'
        ? [varint(Number(number) * 8), varint(value)]
        : [varint(Number(number) * 8 + 2), varint(value.length), value],
    ),
  );
}

export interface Fields {
  number(field: number): number;
  bytes(field: number): Buffer;
}

/** Throws for anything malformed, and when a field that is asked for is missing. */
export function decode(data: Buffer): Fields {
  const [numbers, buffers] = [new Map<number, number>(), new Map<number, Buffer>()];
  let at = 0;
  function next(): number {
    for (let value = 0, weight = 1; weight < 2 ** 35; weight *= 128) {
      const byte = data.readUInt8(at++);
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new Error('A number is too long.');
  }
  while (at < data.length) {
    const [tag, value] = [next(), next()];
    if (tag % 8 === 0) numbers.set(tag >>> 3, value);
    else if (tag % 8 !== 2 || at + value > data.length) throw new Error('A field is malformed.');
    else buffers.set(tag >>> 3, data.subarray(at, (at += value)));
  }
  const missing = (): never => {
    throw new Error('A field is missing.');
  };
  return {
    number: (field) => numbers.get(field) ?? missing(),
    bytes: (field) => buffers.get(field) ?? missing(),
  };
}
