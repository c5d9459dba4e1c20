/** An idle link is probed after this many times `deadlineMs` without data. */
const IDLE_DEADLINES = 3;
const TICKS_PER_DEADLINE = 4;

export interface KeepaliveWatch {
  /** Sends something that the server must answer. */
  probe: () => void;
  /** Whether something is waiting on the server, in which case the link is probed at once. */
  isWaiting: () => boolean;
  /** How long the server may need to read what it has been sent, before it can answer. */
  backlogMs?: () => number;
  onDead: () => void;
  /** For other periodic checks, which share this timer. */
  onTick?: () => void;
}

/** Notices a link that has died without closing. Its timer is all that runs while Natter is idle. */
export class Keepalive {
  #receivedAt = Date.now();
  #answerDueAt: number | undefined;
  #backlogMs: KeepaliveWatch['backlogMs'];
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly deadlineMs: number) {}

  /** Whether the server has been asked something, and has sent nothing since. */
  get awaitsAnswer(): boolean {
    return this.#answerDueAt !== undefined;
  }

  noteReceived(): void {
    this.#receivedAt = Date.now();
    this.#answerDueAt = undefined;
  }

  expectAnswer(): void {
    this.#answerDueAt ??= Date.now() + (this.#backlogMs?.() ?? 0) + this.deadlineMs;
  }

  watch({ probe, isWaiting, backlogMs, onDead, onTick }: KeepaliveWatch): void {
    this.#backlogMs = backlogMs;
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
        now - this.#receivedAt >= IDLE_DEADLINES * this.deadlineMs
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
