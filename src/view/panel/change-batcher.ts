import type { PanelUpdate } from '../../model/panel/panel';

type Changed = Extract<PanelUpdate, { kind: 'changed' }>;

const GAP_MS = 120;

/** Passes a change on at once and batches those that follow closely, so a busy room does not slow typing. */
export class ChangeBatcher {
  #held: Changed | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly pass: (changed: Changed) => void) {}

  add({ added, updated, removed }: Changed): void {
    const held = this.#held ?? { added: [], updated: [], removed: [] };
    const stays = ({ id }: { id: string }): boolean => !removed.includes(id);
    this.#held = {
      kind: 'changed',
      added: [...held.added.filter(stays), ...added],
      updated: [
        ...held.updated.filter(
          (message) => stays(message) && !added.some(({ id }) => id === message.id),
        ),
        ...updated,
      ],
      removed: [...held.removed, ...removed],
    };
    // The user's own new message must appear without delay.
    if (!this.#timer || added.some(({ status }) => status === 'pending')) this.#flush();
  }

  drop(): void {
    clearTimeout(this.#timer);
    this.#held = this.#timer = undefined;
  }

  #flush(): void {
    const held = this.#held;
    this.drop();
    if (!held) return;
    this.#timer = setTimeout(() => this.#flush(), GAP_MS);
    this.pass(held);
  }
}
