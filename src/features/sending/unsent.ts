/** Messages written while their room was unreachable. After a restart, only these are known to be unsent. */
import { describeFault } from '../../model/log';
import type { OutboxItem } from '../../model/storage/change';
import { remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';

export class Unsent {
  readonly #ids: Set<string>;

  constructor(
    private readonly context: FeatureContext,
    private readonly room: string,
  ) {
    this.#ids = new Set(context.stored.memory[`unsent ${room}`]);
  }

  get isEmpty(): boolean {
    return this.#ids.size === 0;
  }

  has({ wireId }: OutboxItem): boolean {
    return this.#ids.has(wireId);
  }

  add(items: OutboxItem[]): void {
    const added = items.filter((item) => item.isForRoom && !this.has(item));
    if (added.length === 0) return;
    for (const { wireId } of added) this.#ids.add(wireId);
    this.context.accept([], [remember(`unsent ${this.room}`, [...this.#ids])]);
  }

  /** The messages may be sent once this has resolved. */
  async clear(): Promise<void> {
    const { accept, allStored, log } = this.context;
    this.#ids.clear();
    accept([], [remember(`unsent ${this.room}`, undefined)]);
    await allStored().catch((error: unknown) =>
      log.warn(describeFault('Sending to a room', error)),
    );
  }
}
