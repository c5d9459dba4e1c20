/**
 * Reads rows straight from the pages of SQLite's file format. SQLite itself gives up on a table at the
 * first bad page, and on the whole file at a bad header. It is also slow to open a file for one row.
 */
import { PAGE } from './checksums';

/** A file's pages. No range that is asked for goes over the end of one. */
export interface FileBytes {
  length: number;
  subarray(start: number, end: number): Buffer;
}

export type Cell = string | number | Buffer | null;

export interface RawRow {
  /** Absent in an index, and in a table without row ids. */
  rowid?: number;
  cells: Cell[];
}

export interface Tree {
  rows: RawRow[];
  /** Every page and row of the tree could be read. */
  isWhole: boolean;
}

const KINDS = { indexBranch: 2, tableBranch: 5, indexLeaf: 10, tableLeaf: 13 };
const FILE_HEADER = 100;
/** How much of a record stays on its own page. */
const LOCAL = { least: 489, mostInIndex: 1002, mostInTable: PAGE - 35 };
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];

function readVarint(bytes: Buffer, start: number): [value: number, end: number] {
  let value = 0;
  for (let at = start; at < start + 8; at++) {
    const byte = bytes.readUInt8(at);
    value = value * 128 + (byte & 0x7f);
    if (byte < 0x80) return [value, at + 1];
  }
  throw new RangeError('No key or size of an archive is this large.');
}

function readCell(type: number, record: Buffer, at: number): [cell: Cell, size: number] {
  if (type === 0) return [null, 0];
  if (type === 6) return [Number(record.readBigInt64BE(at)), 8];
  if (type === 7) return [record.readDoubleBE(at), 8];
  if (type === 8 || type === 9) return [type - 8, 0];
  const size = INTEGER_BYTES[type] ?? Math.floor((type - 12) / 2);
  if (type < 12) return [record.readIntBE(at, size), size];
  const bytes = record.subarray(at, at + size);
  return [type % 2 === 1 ? bytes.toString() : bytes, size];
}

function readRecord(record: Buffer): Cell[] {
  const [headerEnd, firstType] = readVarint(record, 0);
  const cells: Cell[] = [];
  let end = headerEnd;
  for (let at = firstType, type; at < headerEnd;) {
    [type, at] = readVarint(record, at);
    const [cell, size] = readCell(type, record, end);
    cells.push(cell);
    end += size;
  }
  if (end !== record.length) throw new RangeError('The cells do not fill the record.');
  return cells;
}

/** Pages are numbered from 1. Unreadable data throws a `RangeError`. */
export class PageRows {
  readonly #visited = new Set<number>();

  /** `isIntact` says whether a range within one page can be trusted. */
  constructor(
    private readonly bytes: FileBytes,
    private readonly isIntact: (from: number, to: number) => boolean = () => true,
  ) {}

  /** The row with this id, in the table that starts at page `root`. */
  find(root: number, rowid: number): RawRow {
    const page = this.#read(root, 0, PAGE);
    const isBranch = page.readUInt8() === KINDS.tableBranch;
    const count = page.readUInt16BE(3);
    const cellAt = (index: number): number => page.readUInt16BE((isBranch ? 12 : 8) + index * 2);
    // A branch's cell has a page and the last id in it. A leaf's has the size of its row, and then the id.
    const idAt = (at: number): number =>
      readVarint(page, isBranch ? at + 4 : readVarint(page, at)[1])[0];
    let low = 0;
    for (let high = count; low < high;) {
      const middle = (low + high) >> 1;
      if (idAt(cellAt(middle)) < rowid) low = middle + 1;
      else high = middle;
    }
    if (isBranch) return this.find(page.readUInt32BE(low < count ? cellAt(low) : 8), rowid);
    if (low < count && idAt(cellAt(low)) === rowid) return this.#row(root, cellAt(low), true);
    throw new RangeError('The table has no such row.');
  }

  tree(root: number): Tree {
    const tree: Tree = { rows: [], isWhole: true };
    this.#visit(root, tree);
    return tree;
  }

  /** The rows on pages that no call of `tree` has reached. */
  orphanRows(): RawRow[] {
    const tree: Tree = { rows: [], isWhole: false };
    for (let number = 2; (number - 1) * PAGE < this.bytes.length; number++) {
      if (this.#page(number)[0] === KINDS.tableLeaf) this.#visit(number, tree);
    }
    return tree.rows;
  }

  #visit(number: number, tree: Tree): void {
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        tree.isWhole = false;
      }
    };
    attempt(() => {
      if (this.#visited.has(number)) throw new RangeError('Two branches lead to one page.');
      this.#visited.add(number);
      const start = number === 1 ? FILE_HEADER : 0;
      const kind = this.#read(number, start, 1).readUInt8();
      if (!Object.values(KINDS).includes(kind)) throw new RangeError('The page is of no tree.');
      const isBranch = kind < KINDS.indexLeaf;
      const count = this.#read(number, start + 3, 2).readUInt16BE();
      for (let index = 0; index < Math.min(count, PAGE / 2); index++) {
        attempt(() => {
          const at = this.#read(number, start + (isBranch ? 12 : 8) + index * 2, 2).readUInt16BE();
          if (isBranch) this.#visit(this.#read(number, at, 4).readUInt32BE(), tree);
          if (kind === KINDS.tableBranch) return;
          tree.rows.push(this.#row(number, isBranch ? at + 4 : at, kind === KINDS.tableLeaf));
        });
      }
      if (isBranch) this.#visit(this.#read(number, start + 8, 4).readUInt32BE(), tree);
    });
  }

  #row(number: number, start: number, hasRowid: boolean): RawRow {
    const page = this.#page(number);
    const [size, afterSize] = readVarint(page, start);
    const [rowid, at] = hasRowid ? readVarint(page, afterSize) : [undefined, afterSize];
    if (size > this.bytes.length) throw new RangeError('The row is larger than the file.');
    const most = hasRowid ? LOCAL.mostInTable : LOCAL.mostInIndex;
    const fitting = LOCAL.least + ((size - LOCAL.least) % (PAGE - 4));
    const local = size <= most ? size : fitting <= most ? fitting : LOCAL.least;

    const parts = [this.#read(number, start, at - start + local).subarray(at - start)];
    let link = local < size ? this.#read(number, at + local, 4) : undefined;
    for (let left = size - local; link && left > 0; left -= PAGE - 4) {
      link = this.#read(link.readUInt32BE(), 0, Math.min(PAGE, left + 4));
      parts.push(link.subarray(4));
    }
    return { rowid, cells: readRecord(Buffer.concat(parts)) };
  }

  /** Damaged or not. */
  #page(number: number): Buffer {
    return this.bytes.subarray((number - 1) * PAGE, number * PAGE);
  }

  #read(number: number, at: number, length: number): Buffer {
    const { bytes, isIntact } = this;
    const from = (number - 1) * PAGE + at;
    const to = from + length;
    if (number < 1 || at + length > PAGE || to > bytes.length || !isIntact(from, to))
      throw new RangeError('These bytes are damaged or missing.');
    return bytes.subarray(from, to);
  }
}
