/**
 * What the editor has drawn of the tree, so that only the parts that have changed are drawn again. While
 * it draws a part it forgets the rows in it, and a command that is clicked there comes without its row.
 */
import type { Row } from './rows';

export class DrawnTree<Item> {
  /** These two hold nothing for what the editor has yet to ask for. The top is filed under `this`. */
  readonly #children = new WeakMap<object, Row[]>();
  readonly #looks = new WeakMap<object, string>();

  constructor(
    private readonly rowsBelow: (row: Row | undefined) => Row[],
    private readonly toItem: (row: Row) => Item,
  ) {}

  getChildren(parent?: Row): Row[] {
    const rows = this.rowsBelow(parent);
    this.#children.set(parent ?? this, rows);
    return rows;
  }

  getTreeItem(row: Row): Item {
    const item = this.toItem(row);
    this.#looks.set(row, JSON.stringify(item));
    return item;
  }

  /** The accounts and sections to draw again, each told once. `undefined` stands for the whole tree. */
  takeStale(parent?: Row): (Row | undefined)[] {
    if (parent && this.#looksOtherwise(parent)) return [this.forget(parent)];
    const drawn = this.#children.get(parent ?? this);
    if (!drawn) return [];
    const now = this.rowsBelow(parent);
    if (now.length !== drawn.length || now.some(({ id }, index) => id !== drawn[index]?.id))
      return [this.forget(parent)];
    // The editor knows a row by its identity.
    drawn.forEach((row, index) => Object.assign(row, now[index]));
    if (parent?.kind !== 'section') return drawn.flatMap((row) => this.takeStale(row));
    // A row that is drawn again by itself cannot be opened for a moment.
    return drawn.some((row) => this.#looksOtherwise(row)) ? [this.forget(parent)] : [];
  }

  /** For a part that the editor is about to be told to draw again. */
  forget(part?: Row): Row | undefined {
    this.#children.delete(part ?? this);
    this.#looks.delete(part ?? this);
    return part;
  }

  #looksOtherwise(row: Row): boolean {
    const look = this.#looks.get(row);
    return look !== undefined && look !== JSON.stringify(this.toItem(row));
  }
}
