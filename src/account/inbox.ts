import type { Envelope } from '../features/envelope';
import { Dispatcher } from '../handlers/dispatcher';
import type { Change } from '../model/change';
import { describeFault, type Log } from '../model/log';

/** Small enough that turning them into changes does not hold up the event loop. */
const BATCH = 200;

/** The one way in: an ordered queue from envelopes, through the features, to the disk. */
export class Inbox {
  readonly envelopes = new Dispatcher<{ message: Envelope }>();
  #waiting: Envelope[] = [];
  /** Dispatched, but not yet on disk. They stay here if the disk fails, and go first next time. */
  #uncommitted: Envelope[] = [];
  #tail: Promise<void> = Promise.resolve();
  #scheduled = false;

  constructor(
    private readonly commit: (changes: Change[]) => Promise<unknown>,
    private readonly onFailure: (error: unknown) => void,
    private readonly log: Log,
  ) {}

  accept(envelope: Envelope): void {
    this.#waiting.push(envelope);
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.stored().catch(this.onFailure);
  }

  /** Resolves when all that was accepted so far is on disk. Only then may it be acknowledged. */
  stored(): Promise<void> {
    const flush = (): Promise<void> => this.#flush();
    return (this.#tail = this.#tail.then(flush, flush));
  }

  async #flush(): Promise<void> {
    this.#scheduled = false;
    await this.#commit();
    for (let left = this.#waiting.length; left > 0; left -= BATCH) {
      this.#uncommitted = this.#waiting.splice(0, Math.min(left, BATCH));
      for (const envelope of this.#uncommitted) {
        this.envelopes.trigger('message', envelope, {
          broadcast: true,
          onError: (error) => this.log.warn(describeFault('Reading a message', error)),
        });
      }
      await this.#commit();
    }
  }

  async #commit(): Promise<void> {
    const changes = this.#uncommitted.flatMap((envelope) => envelope.changes);
    if (changes.length > 0) await this.commit(changes);
    this.#uncommitted = [];
  }
}
