import { randomUUID } from 'node:crypto';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { Occupant, OccupantChanges, RoomNote } from '../../model/rooms/room';
import { departure, type RoomPresence } from './presence';

interface Present {
  occupant: Occupant;
  /** Stands for one unbroken stay, under whatever nickname. */
  stay: string;
}

/** Who is in one room, and who came and went. Changes are told in batches. */
export class Occupants {
  readonly #present = new Map<string, Present>();
  /** Stays whose occupant is about to appear under a new nickname. */
  readonly #renamed = new Map<string, string>();
  #notes: RoomNote[] = [];
  #untold: { whole: boolean; nicks: Set<string>; notes: RoomNote[] } | undefined;

  constructor(
    private readonly room: string,
    private readonly tell: (occupantChanges: OccupantChanges) => void,
  ) {}

  get(nick: string): Occupant | undefined {
    return this.#present.get(nick)?.occupant;
  }

  stayOf(nick: string): string | undefined {
    return this.#present.get(nick)?.stay;
  }

  nicks(): string[] {
    return [...this.#present.keys()];
  }

  /** Those who were there before the user are no news. */
  take(presence: RoomPresence, isNews: boolean): void {
    const { occupant, isThere, newNick } = presence;
    const { nick } = occupant;
    const known = this.stayOf(nick) ?? this.#renamed.get(nick);
    this.#renamed.delete(nick);
    if (isThere) {
      this.#present.set(nick, { occupant, stay: known ?? randomUUID() });
      if (isNews && known === undefined)
        this.note({ kind: 'joined', text: t('{0} joined.', nick) });
    } else if (known !== undefined) {
      this.#present.delete(nick);
      if (newNick !== undefined) this.#renamed.set(newNick, known);
      if (isNews) this.note(departure(presence));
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
    if (!this.#untold) setImmediate(() => this.#announce());
    return (this.#untold ??= { whole: false, nicks: new Set(), notes: [] });
  }

  #announce(): void {
    const { whole, nicks, notes } = this.#batch();
    this.#untold = undefined;
    this.#notes = [...this.#notes, ...notes].slice(-LIMITS.roomNotes);
    if (whole) return this.tell(this.all());
    const changed = [...nicks].flatMap((nick) => this.get(nick) ?? []);
    const removed = [...nicks].filter((nick) => !this.#present.has(nick));
    this.tell({ room: this.room, whole, changed, removed, notes });
  }
}
