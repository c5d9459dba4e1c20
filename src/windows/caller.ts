import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import type { Call, Channel, FromOwner, ToOwner } from './messages';

interface Pending {
  call: Call;
  mayRepeat: boolean;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** A window's calls to the owner. They wait while there is no owner, and are resent to a new one. */
export class Caller {
  readonly #pending = new Map<number, Pending>();
  #channel: Channel<ToOwner> | undefined;
  #refusal: NatterError | undefined;
  #lastId = 0;
  #deadline: NodeJS.Timeout | undefined;

  /** Calls `onUnresponsive(true)` when the owner has not replied for `timeoutMs`, and `false` when it does. */
  constructor(
    private readonly timeoutMs: number,
    private readonly onUnresponsive: (isUnresponsive: boolean) => void,
  ) {}

  call(name: Call['name'], args: unknown[], mayRepeat = true): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#refusal) throw this.#refusal;
      const call: Call = { kind: 'call', id: ++this.#lastId, name, args };
      this.send(call);
      this.#pending.set(call.id, { call, mayRepeat, resolve, reject });
    });
  }

  /** The message is dropped if there is no channel to the owner. */
  send(message: ToOwner): void {
    this.#channel?.send(message);
    if (this.#channel) this.expectAnswer();
  }

  expectAnswer(): void {
    this.#deadline ??= setTimeout(() => this.onUnresponsive(true), this.timeoutMs).unref();
  }

  connected(channel: Channel<ToOwner>): void {
    this.#channel = channel;
    this.#refusal = undefined;
    for (const { call } of this.#pending.values()) this.send(call);
  }

  receive(message: FromOwner): void {
    this.#stopWaiting();
    if (message.kind !== 'result' && message.kind !== 'failure') return;
    const pending = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if (message.kind === 'result') pending?.resolve(message.result);
    else pending?.reject(NatterError.from(message.problem));
  }

  /** With a `refusal`, every call fails until the next `connected`. */
  disconnected(refusal?: NatterError): void {
    const unknown = new NatterError(
      'closed',
      t(
        "The window that held Natter's connection closed at that moment. Check whether this took effect.",
      ),
    );
    for (const [id, pending] of this.#pending) {
      if (!refusal && (pending.mayRepeat || !this.#channel)) continue;
      this.#pending.delete(id);
      pending.reject(refusal ?? unknown);
    }
    this.#channel = undefined;
    this.#refusal = refusal;
    this.#stopWaiting();
  }

  #stopWaiting(): void {
    if (!this.#deadline) return;
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
    this.onUnresponsive(false);
  }
}
