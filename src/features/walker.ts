import { remember } from '../model/change';
import type { SyncCursor } from '../model/sync';
import type { Message } from '../stanza/message';
import type { ArchiveQuery } from './archive-query';
import type { Envelope } from './envelope';
import type { FeatureContext } from './feature';
import { readIds } from './message-ids';
import { fromTheTop, stepBackwards, stepsForwards, type Step } from './sync-pages';

export interface WalkerOptions {
  /** Where its cursor is kept. */
  name: 'syncCursor' | `cursor ${string}`;
  query: ArchiveQuery;
  wrap(
    message: Message,
    known: Pick<Envelope, 'source' | 'ids' | 'place'>,
    stamp: number,
  ): Envelope | undefined;
}

/** Runs once a page has been accepted. Giving `true` ends the walk. */
type AfterPage = (step: Step) => boolean | Promise<boolean>;

/** Brings one archive's pages in, each in one batch with the cursor that follows it. */
export class Walker {
  cursor: SyncCursor | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly options: WalkerOptions,
  ) {
    this.cursor = context.stored.memory[options.name];
  }

  /** Fetches all that is newer than the cursor. After damage, it then points at the top again. */
  async catchUp(): Promise<void> {
    if (!this.cursor) return;
    await this.#walk(stepsForwards(this.options.query, this.cursor), 'missed', () => false);
    const { damagedAt } = await this.context.readMemory();
    if (damagedAt !== this.cursor.damagedAt) this.move({ ...fromTheTop(this.cursor), damagedAt });
  }

  /** Fetches older pages, the newest first. */
  async goBack(afterPage: AfterPage): Promise<void> {
    if (this.cursor?.complete) return;
    const { damagedAt } = this.cursor ?? (await this.context.readMemory());
    const next = async (): Promise<Step> => {
      const step = await stepBackwards(this.options.query, this.cursor);
      return { ...step, cursor: { ...step.cursor, damagedAt } };
    };
    await this.#walk(next, 'old', afterPage);
  }

  move(cursor: SyncCursor, envelopes: Envelope[] = []): void {
    const hasMoved = JSON.stringify(cursor) !== JSON.stringify(this.cursor);
    this.cursor = cursor;
    this.context.accept(envelopes, hasMoved ? [remember(this.options.name, cursor)] : []);
  }

  /** The next page is asked for while the last is being stored, and no further ahead. */
  async #walk(
    next: () => Promise<Step>,
    source: 'missed' | 'old',
    afterPage: AfterPage,
  ): Promise<void> {
    let storing = Promise.resolve();
    for (let done = false; !done;) {
      const step = await next();
      const envelopes = step.placed.flatMap(({ message, id, stamp, at, seq }) => {
        if (!message) return [];
        const ids = { ...readIds(message, undefined), stanzaId: id };
        const place = { at, seq, recounts: step.recounts };
        return this.options.wrap(message, { source, ids, place }, stamp) ?? [];
      });
      this.move(step.cursor, envelopes);
      done = (await afterPage(step)) || step.done;
      await storing;
      storing = this.context.allStored();
      storing.catch(() => undefined);
    }
    await storing;
  }
}
