import { TaskQueue } from '../../model/task-queue';
import { isTemporary, StanzaError } from '../../stanza/stanza-error';
import type { FeatureContext } from '../feature';
import { showLostEdits } from '../history/lost-edits';
import { ArchivePager, type PagerOptions } from '../history/pager';

/** One fetch of older history stops at this many messages or pages. */
const ENOUGH = { messages: 50, pages: 10 };

/** One room's archive. New messages are always fetched, and older ones when something asks for them. */
export class RoomHistory {
  readonly #pager: ArchivePager;
  readonly #tasks = new TaskQueue();

  constructor(
    private readonly context: FeatureContext,
    private readonly room: string,
    options: PagerOptions,
  ) {
    this.#pager = new ArchivePager(context, options);
  }

  get hasOlder(): boolean {
    return this.#pager.cursor?.complete === false;
  }

  /** The time of the oldest message that has been fetched. */
  get reachesBackTo(): number {
    return this.#pager.cursor?.oldest?.at ?? Infinity;
  }

  catchUp(): Promise<void> {
    return this.#fetch(async () => {
      const pager = this.#pager;
      if (!pager.cursor) return this.#goBack();
      await pager.catchUp();
      const { owedUntil } = pager.cursor;
      if (owedUntil === undefined) return;
      await pager.goBack({
        isEnough: ({ cursor }) => (cursor.oldest?.at ?? Infinity) < owedUntil,
      });
      pager.move({ ...pager.cursor, owedUntil: undefined });
    });
  }

  fetchOlder(): Promise<void> {
    return this.#fetch(() => this.#goBack());
  }

  /** Shows the edits that wait for their originals, in a room that has no archive to search. */
  finishWithoutArchive(): Promise<void> {
    return this.#fetch(() => Promise.resolve());
  }

  /** Stops older messages from being fetched again after the history was cleared. */
  skipOlder(): void {
    const { cursor } = this.#pager;
    if (cursor) this.#pager.move({ ...cursor, complete: true });
  }

  #fetch(work: () => Promise<void>): Promise<void> {
    return this.#tasks.run(async () => {
      const startedAt = Date.now();
      const show = (isComplete: boolean): Promise<void> =>
        showLostEdits(this.context, { room: this.room, startedAt, isComplete });
      await work().catch(async (error: unknown) => {
        // An archive that refuses queries will never supply an edit's original.
        if (error instanceof StanzaError && !isTemporary(error)) await show(false);
        throw error;
      });
      await show(!this.hasOlder);
    });
  }

  #goBack(): Promise<void> {
    let [messages, pages] = [0, 0];
    return this.#pager.goBack({
      isEnough({ placed }) {
        messages += placed.filter(({ message }) => message?.body).length;
        return messages >= ENOUGH.messages || ++pages >= ENOUGH.pages;
      },
    });
  }
}
