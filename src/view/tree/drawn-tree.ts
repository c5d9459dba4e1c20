/**
 * Tracks what the editor has drawn of the tree, so that only changed parts are redrawn. While the editor
 * redraws a part it forgets the rows in it, and a command that is clicked there gets no row argument.
 */
import type { Row } from './rows';

export class DrawnTree<Item> {
  /** Both caches hold only what the editor has asked for. The root's key is `this`. */
  readonly #children = new WeakMap<object, Row[]>();
  readonly #itemJson = new WeakMap<object, string>();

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
    this.#itemJson.set(row, JSON.stringify(item));
    return item;
  }

  /** The accounts and sections to redraw, each returned only once. `undefined` means the whole tree. */
  takeStale(parent?: Row): (Row | undefined)[] {
    if (parent && this.#hasChanged(parent)) return [this.forget(parent)];
    const drawn = this.#children.get(parent ?? this);
    if (!drawn) return [];
    const now = this.rowsBelow(parent);
    if (now.length !== drawn.length || now.some(({ id }, index) => id !== drawn[index]?.id))
      return [this.forget(parent)];
    // The editor tracks rows by object identity, so they are updated in place.
    drawn.forEach((row, index) => Object.assign(row, now[index]));
    if (parent?.kind !== 'section') return drawn.flatMap((row) => this.takeStale(row));
    // Redraws the whole section, since a row that is redrawn alone cannot be opened for a moment.
    return drawn.some((row) => this.#hasChanged(row)) ? [this.forget(parent)] : [];
  }

  /** Drops the cache of a part that the editor is about to redraw. */
  forget(part?: Row): Row | undefined {
    this.#children.delete(part ?? this);
    this.#itemJson.delete(part ?? this);
    return part;
  }

  #hasChanged(row: Row): boolean {
    const json = this.#itemJson.get(row);
    return json !== undefined && json !== JSON.stringify(this.toItem(row));
  }
}
