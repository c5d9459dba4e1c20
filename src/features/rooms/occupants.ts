import { randomUUID } from 'node:crypto';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { Occupant, OccupantChanges, RoomNote } from '../../model/rooms/room';
import { departure, type RoomPresence } from './presence';

interface Present {
  occupant: Occupant;
  /** Identifies one uninterrupted visit to the room, across changes of nickname. */
  visitId: string;
}

/** Who is in one room, and who joined and left. Changes are emitted in batches. */
export class Occupants {
  readonly #present = new Map<string, Present>();
  /** Visit ids by the new nickname under which their occupant is about to appear. */
  readonly #renamed = new Map<string, string>();
  #notes: RoomNote[] = [];
  #pending: { whole: boolean; nicks: Set<string>; notes: RoomNote[] } | undefined;

  constructor(
    private readonly room: string,
    private readonly emit: (occupantChanges: OccupantChanges) => void,
  ) {}

  get(nick: string): Occupant | undefined {
    return this.#present.get(nick)?.occupant;
  }

  visitIdOf(nick: string): string | undefined {
    return this.#present.get(nick)?.visitId;
  }

  nicks(): string[] {
    return [...this.#present.keys()];
  }

  /** `addsNote` is false for the occupants who were there before the user joined. */
  take(presence: RoomPresence, addsNote: boolean): void {
    const { occupant, isThere, newNick } = presence;
    const { nick } = occupant;
    const known = this.visitIdOf(nick) ?? this.#renamed.get(nick);
    this.#renamed.delete(nick);
    if (isThere) {
      this.#present.set(nick, { occupant, visitId: known ?? randomUUID() });
      if (addsNote && known === undefined)
        this.note({ kind: 'joined', text: t('{0} joined.', nick) });
    } else if (known !== undefined) {
      this.#present.delete(nick);
      if (newNick !== undefined) this.#renamed.set(newNick, known);
      if (addsNote) this.note(departure(presence));
    }
    this.#batch().nicks.add(nick);
  }

  note(note: Omit<RoomNote, 'at'>): void {
    this.#batch().notes.push({ ...note, at: Date.now() });
  }

  clear(): void {
    this.#present.clear();
    this.#renamed.clear();
    this.#batch().whole = true;
  }

  all(): OccupantChanges {
    const changed = [...this.#present.values()].map(({ occupant }) => occupant);
    return { room: this.room, whole: true, changed, removed: [], notes: this.#notes };
  }

  #batch(): { whole: boolean; nicks: Set<string>; notes: RoomNote[] } {
    if (!this.#pending) setImmediate(() => this.#announce());
    return (this.#pending ??= { whole: false, nicks: new Set(), notes: [] });
  }

  #announce(): void {
    const { whole, nicks, notes } = this.#batch();
    this.#pending = undefined;
    this.#notes = [...this.#notes, ...notes].slice(-LIMITS.roomNotes);
    if (whole) return this.emit(this.all());
    const changed = [...nicks].flatMap((nick) => this.get(nick) ?? []);
    const removed = [...nicks].filter((nick) => !this.#present.has(nick));
    this.emit({ room: this.room, whole, changed, removed, notes });
  }
}
