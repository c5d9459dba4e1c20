import type { SyncCursor } from '../../model/history/sync';
import { remember } from '../../model/storage/memory';
import type { Message } from '../../stanza/message';
import type { Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { readIds } from '../message-ids';
import { forEachYielding } from '../yielding';
import type { ArchiveQuery } from './archive-query';
import { fromTheTop, stepBackwards, stepsForwards, type Step } from './sync-pages';

export interface PagerOptions {
  /** The name under which the cursor is stored. */
  name: 'syncCursor' | `cursor ${string}`;
  query: ArchiveQuery;
  wrap(
    message: Message,
    known: Pick<Envelope, 'source' | 'ids' | 'place'>,
    stamp: number,
  ): Envelope | undefined;
}

interface PagingOptions {
  /** Whether to stop after this page, even if the archive has more. */
  isEnough?: (step: Step) => boolean;
  /** Runs once a page has been accepted. */
  afterPage?: (step: Step) => Promise<void>;
}

/** Fetches one archive's pages. Each page is stored in one batch with the cursor that follows it. */
export class ArchivePager {
  cursor: SyncCursor | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly options: PagerOptions,
  ) {
    this.cursor = context.stored.memory[options.name];
  }

  /** Fetches everything newer than the cursor. After damage, resets the cursor to refetch older history. */
  async catchUp(): Promise<void> {
    if (!this.cursor) return;
    await this.#fetchPages(stepsForwards(this.options.query, this.cursor), 'missed');
    const { damagedAt } = await this.context.readMemory();
    if (damagedAt !== this.cursor.damagedAt) this.move({ ...fromTheTop(this.cursor), damagedAt });
  }

  /** Fetches older pages, the newest first. */
  async goBack(options: PagingOptions): Promise<void> {
    let { cursor } = this;
    if (cursor?.complete) return;
    const { damagedAt } = cursor ?? (await this.context.readMemory());
    const next = async (): Promise<Step> => {
      const step = await stepBackwards(this.options.query, cursor);
      return { ...step, cursor: (cursor = { ...step.cursor, damagedAt }) };
    };
    await this.#fetchPages(next, 'old', options);
  }

  move(cursor: SyncCursor, envelopes: Envelope[] = []): void {
    const hasMoved = JSON.stringify(cursor) !== JSON.stringify(this.cursor);
    this.cursor = cursor;
    this.context.accept(envelopes, hasMoved ? [remember(this.options.name, cursor)] : []);
  }

  /** Fetches the next page while the previous one is being stored, but never further ahead. */
  async #fetchPages(
    next: () => Promise<Step>,
    source: 'missed' | 'old',
    { isEnough, afterPage }: PagingOptions = {},
  ): Promise<void> {
    let storing = Promise.resolve();
    let coming: Promise<Step> | undefined = next();
    while (coming) {
      const step: Step = await coming;
      await storing;
      coming = step.done || isEnough?.(step) ? undefined : next();
      coming?.catch(() => undefined);
      const envelopes: Envelope[] = [];
      await forEachYielding(step.placed, ({ message, id, stamp, at, seq }) => {
        if (!message) return;
        const ids = Object.assign(readIds(message, undefined), { stanzaId: id });
        const place = { at, seq, recounts: step.recounts };
        const envelope = this.options.wrap(message, { source, ids, place }, stamp);
        if (envelope) envelopes.push(envelope);
      });
      this.move(step.cursor, envelopes);
      await afterPage?.(step);
      storing = this.context.allStored();
      storing.catch(() => undefined);
    }
    await storing;
  }
}
