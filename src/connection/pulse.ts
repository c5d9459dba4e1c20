/** A link is asked for a sign of life after this many deadlines of silence. */
const IDLE_DEADLINES = 3;
const TICKS_PER_DEADLINE = 4;

export interface PulseWatch {
  /** Sends something that the server must answer. */
  probe: () => void;
  /** Whether something is waiting on the server, so that silence is suspect at once. */
  isWaiting: () => boolean;
  onDead: () => void;
  /** For whatever else has to be looked at now and then. */
  onTick?: () => void;
}

/** Notices a link that has died without closing. Its timer is all that runs while Natter is idle. */
export class Pulse {
  #heardAt = Date.now();
  #owedSince: number | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly deadlineMs: number) {}

  heard(): void {
    this.#heardAt = Date.now();
    this.#owedSince = undefined;
  }

  expectAnswer(): void {
    this.#owedSince ??= Date.now();
  }

  watch({ probe, isWaiting, onDead, onTick }: PulseWatch): void {
    const interval = this.deadlineMs / TICKS_PER_DEADLINE;
    let tickedAt = Date.now();
    this.#timer = setInterval(() => {
      // The wall clock, because the monotonic one stands still while the machine sleeps.
      const now = Date.now();
      const hasSlept = Math.abs(now - tickedAt) > 2 * interval;
      tickedAt = now;
      if (hasSlept) this.#owedSince = undefined;
      onTick?.();

      if (this.#owedSince !== undefined) {
        if (now - this.#owedSince >= this.deadlineMs) onDead();
      } else if (
        hasSlept ||
        isWaiting() ||
        now - this.#heardAt >= IDLE_DEADLINES * this.deadlineMs
      ) {
        this.expectAnswer();
        probe();
      }
    }, interval);
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}
