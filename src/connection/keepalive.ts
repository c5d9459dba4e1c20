/** A link is asked for a sign of life after this many deadlines of silence. */
const IDLE_DEADLINES = 3;
const TICKS_PER_DEADLINE = 4;

export interface KeepaliveWatch {
  /** Sends something that the server must answer. */
  probe: () => void;
  /** Whether something is waiting on the server, so that silence is suspect at once. */
  isWaiting: () => boolean;
  /** How long the server may need to read what it has been sent, before it can answer. */
  aheadMs?: () => number;
  onDead: () => void;
  /** For whatever else has to be looked at now and then. */
  onTick?: () => void;
}

/** Notices a link that has died without closing. Its timer is all that runs while Natter is idle. */
export class Keepalive {
  #heardAt = Date.now();
  #answerDueAt: number | undefined;
  #aheadMs: KeepaliveWatch['aheadMs'];
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly deadlineMs: number) {}

  /** Whether the server owes a sign of life. */
  get isInDoubt(): boolean {
    return this.#answerDueAt !== undefined;
  }

  heard(): void {
    this.#heardAt = Date.now();
    this.#answerDueAt = undefined;
  }

  expectAnswer(): void {
    this.#answerDueAt ??= Date.now() + (this.#aheadMs?.() ?? 0) + this.deadlineMs;
  }

  watch({ probe, isWaiting, aheadMs, onDead, onTick }: KeepaliveWatch): void {
    this.#aheadMs = aheadMs;
    const interval = this.deadlineMs / TICKS_PER_DEADLINE;
    let tickedAt = Date.now();
    this.#timer = setInterval(() => {
      // The wall clock, because the monotonic one stands still while the machine sleeps.
      const now = Date.now();
      const hasSlept = Math.abs(now - tickedAt) > 2 * interval;
      tickedAt = now;
      if (hasSlept) this.#answerDueAt = undefined;
      onTick?.();

      if (this.#answerDueAt !== undefined) {
        if (now >= this.#answerDueAt) onDead();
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
