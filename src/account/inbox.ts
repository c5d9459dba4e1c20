import type { Envelope } from '../features/envelope';
import type { EnvelopeChannels } from '../features/feature';
import { forEachYielding } from '../features/yielding';
import { Dispatcher } from '../handlers/dispatcher';
import { describeFault, type Log } from '../model/log';
import type { Change, Committed } from '../model/storage/change';

/** Deliveries per commit: few enough that passing them to the archive does not block the event loop. */
const BATCH = 200;

/** Envelopes and changes that must reach the disk together. */
interface Delivery {
  envelopes: Envelope[];
  alongside: Change[];
}

/** The ordered queue that takes every incoming envelope through the features to the disk. */
export class Inbox {
  readonly envelopes = new Dispatcher<EnvelopeChannels>();
  #waiting: Delivery[] = [];
  /** Dispatched, but not yet on disk. After a disk failure they stay here, and are committed first. */
  #uncommitted: Delivery[] = [];
  #tail: Promise<void> = Promise.resolve();
  #scheduled = false;
  readonly #batchExtras: (() => Change[])[] = [];

  constructor(
    private readonly commit: (changes: Change[]) => Promise<Committed>,
    private readonly onFailure: (error: unknown) => void,
    private readonly log: Log,
  ) {}

  readonly accept = (envelopes: Envelope[], alongside: Change[] = []): void => {
    this.#waiting.push({ envelopes, alongside });
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.stored().catch(this.onFailure);
  };

  readonly withEachBatch = (take: () => Change[]): void => void this.#batchExtras.push(take);

  /** Resolves when everything accepted so far is on disk. Only then may the stanzas be acknowledged. */
  readonly stored = (): Promise<void> => {
    const flush = (): Promise<void> => this.#flush();
    return (this.#tail = this.#tail.then(flush, flush));
  };

  async #flush(): Promise<void> {
    this.#scheduled = false;
    await this.#commit();
    for (let left = this.#waiting.length; left > 0; left -= BATCH) {
      this.#uncommitted = this.#waiting.splice(0, Math.min(left, BATCH));
      const envelopes = this.#uncommitted.flatMap(({ envelopes }) => envelopes);
      await forEachYielding(envelopes, (envelope) => this.#broadcast('message', envelope));
      await this.#commit();
    }
  }

  async #commit(): Promise<void> {
    const extras = this.#batchExtras.flatMap((take) => take());
    if (extras.length > 0) this.#uncommitted.push({ envelopes: [], alongside: extras });
    const entries = this.#uncommitted.flatMap(({ envelopes, alongside }) => [
      ...envelopes.flatMap((envelope) => envelope.changes.map((change) => ({ change, envelope }))),
      ...alongside.map((change) => ({ change, envelope: undefined })),
    ]);
    const changes = entries.map(({ change }) => change);
    const committed = changes.length > 0 ? await this.commit(changes) : undefined;
    this.#uncommitted = [];
    if (!committed) return;
    this.#broadcast('stored', committed);
    for (const index of committed.newIndexes) {
      const envelope = entries[index]?.envelope;
      if (envelope) this.#broadcast('newMessage', envelope);
    }
  }

  #broadcast<Name extends keyof EnvelopeChannels>(
    channel: Name,
    value: EnvelopeChannels[Name],
  ): void {
    this.envelopes.trigger(channel, value, {
      broadcast: true,
      onError: (error) => this.log.warn(describeFault('Handling a message', error)),
    });
  }
}
