import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import type { Call, FromOwner, Line, ToOwner } from './messages';

interface Pending {
  call: Call;
  mayRepeat: boolean;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** A window's calls to the owner. They wait while there is none, and go to the next if it goes. */
export class Caller {
  readonly #pending = new Map<number, Pending>();
  #line: Line<ToOwner> | undefined;
  #refusal: NatterError | undefined;
  #lastId = 0;
  #deadline: NodeJS.Timeout | undefined;

  /** `onSilence` is told when the owner has let `patienceMs` pass without a sign of life, and when it gives one. */
  constructor(
    private readonly patienceMs: number,
    private readonly onSilence: (isSilent: boolean) => void,
  ) {}

  call(name: Call['name'], args: unknown[], mayRepeat = true): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#refusal) throw this.#refusal;
      const call: Call = { kind: 'call', id: ++this.#lastId, name, args };
      this.send(call);
      this.#pending.set(call.id, { call, mayRepeat, resolve, reject });
    });
  }

  /** It is dropped if there is no line. */
  send(message: ToOwner): void {
    this.#line?.send(message);
    if (this.#line) this.expectAnswer();
  }

  expectAnswer(): void {
    this.#deadline ??= setTimeout(() => this.onSilence(true), this.patienceMs).unref();
  }

  connected(line: Line<ToOwner>): void {
    this.#line = line;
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

  /** With a refusal, every call fails until there is a line again. */
  disconnected(refusal?: NatterError): void {
    const unknown = new NatterError(
      'closed',
      t(
        "The window that held Natter's connection closed at that moment. Check whether this took effect.",
      ),
    );
    for (const [id, pending] of this.#pending) {
      if (!refusal && (pending.mayRepeat || !this.#line)) continue;
      this.#pending.delete(id);
      pending.reject(refusal ?? unknown);
    }
    this.#line = undefined;
    this.#refusal = refusal;
    this.#stopWaiting();
  }

  #stopWaiting(): void {
    if (!this.#deadline) return;
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
    this.onSilence(false);
  }
}
