/** Waits for a room to answer a join or a change of nickname with the user's own presence. */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { foldResource } from '../../stanza/addresses/jid-folding';
import type { Presence } from '../../stanza/presence';
import type { FeatureContext } from '../feature';
import type { RoomPresence } from './presence';

/** In multiples of `deadlineMs`: a minute for a room to answer, and ten for a person to solve a CAPTCHA. */
const TIMEOUTS = { room: 3, person: 30 };

export class PendingJoin {
  readonly answer: Promise<RoomPresence>;
  resolve!: (presence: RoomPresence) => void;
  reject!: (error: unknown) => void;
  #cancelTimer: (() => void) | undefined;

  /** Without `presence`, waits for the answer to a presence that was already sent. */
  constructor(
    private readonly connection: FeatureContext['connection'],
    private readonly room: string,
    private readonly nick: string,
    presence: Presence | undefined,
  ) {
    this.answer = new Promise<RoomPresence>((resolve, reject) => {
      [this.resolve, this.reject] = [resolve, reject];
      if (presence) connection.send(presence);
      this.#startTimer(TIMEOUTS.room);
    }).finally(() => this.#cancelTimer?.());
  }

  /** Whether this is the nickname that was asked for, as a server may write it. */
  isFor(nick: string): boolean {
    return foldResource(nick) === foldResource(this.nick);
  }

  challenged(): void {
    this.#startTimer(TIMEOUTS.person);
  }

  #startTimer(deadlines: number): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.connection.deadline(deadlines * this.connection.deadlineMs, () =>
      this.reject(new NatterError('timeout', t('{0} did not answer in time.', this.room))),
    );
  }
}
