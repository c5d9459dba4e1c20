/** Waiting for a room to answer an entry or a change of nickname with the user's own presence. */
import { t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import { foldResource } from '../../stanza/addresses/jid-folding';
import type { Presence } from '../../stanza/presence';
import type { FeatureContext } from '../feature';
import type { RoomPresence } from './presence';

/** In deadlines: a minute for a room, and ten for a person whom the room has set a CAPTCHA. */
const PATIENCE = { room: 3, person: 30 };

export class PendingEntry {
  readonly answer: Promise<RoomPresence>;
  resolve!: (presence: RoomPresence) => void;
  reject!: (error: unknown) => void;
  #callOff: (() => void) | undefined;

  /** Without a presence, it waits for the answer to one that has been sent. */
  constructor(
    private readonly connection: FeatureContext['connection'],
    private readonly room: string,
    private readonly nick: string,
    presence: Presence | undefined,
  ) {
    this.answer = new Promise<RoomPresence>((resolve, reject) => {
      [this.resolve, this.reject] = [resolve, reject];
      if (presence) connection.send(presence);
      this.#allow(PATIENCE.room);
    }).finally(() => this.#callOff?.());
  }

  /** Whether this is the nickname that was asked for, as a server may write it. */
  isFor(nick: string): boolean {
    return foldResource(nick) === foldResource(this.nick);
  }

  challenged(): void {
    this.#allow(PATIENCE.person);
  }

  #allow(deadlines: number): void {
    this.#callOff?.();
    this.#callOff = this.connection.deadline(deadlines * this.connection.deadlineMs, () =>
      this.reject(new NatterError('timeout', t('{0} did not answer in time.', this.room))),
    );
  }
}
