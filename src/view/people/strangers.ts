import type { AccountHandle } from '../../account/handle';
import { splitOccupant } from '../../model/rooms/room';
import type { Outcome } from '../../model/storage/change';

/** How many conversations the archive is asked about at once. */
const LOOKED_INTO = 100;

/** The part of a directory that tells who is known. */
interface Known {
  address: string;
  account: AccountHandle | undefined;
  contacts: ReadonlyMap<string, unknown>;
  conversations: ReadonlyMap<string, unknown>;
  rooms: ReadonlyMap<string, unknown>;
  isPinned(address: string): boolean;
  redraw(): void;
}

/** Those who have written to the user, and whom the user has neither added, pinned nor answered. */
export class Strangers {
  /** For conversations with people who are not contacts. One that has not been looked into is a stranger's. */
  readonly #isAcquainted = new Map<string, boolean>();

  constructor(private readonly known: Known) {}

  has(address: string): boolean {
    const { known } = this;
    return (
      known.conversations.has(address) &&
      this.#isOutside(address) &&
      !this.#isAcquainted.get(address) &&
      !known.isPinned(address)
    );
  }

  review({ added, updated, conversations }: Outcome): void {
    for (const { direction, conversation, invitation } of [...added, ...updated]) {
      const [inviter] = splitOccupant(invitation?.inviter ?? '');
      if (direction === 'out' || this.known.contacts.has(inviter))
        this.#isAcquainted.set(conversation, true);
    }
    this.lookInto(conversations.map(({ address }) => address));
  }

  /** The most recent should come first. */
  lookInto(addresses: string[]): void {
    const unknown = addresses
      .filter((one) => !this.#isAcquainted.has(one) && this.#isOutside(one))
      .slice(0, LOOKED_INTO);
    if (unknown.length === 0) return;
    for (const address of unknown) this.#isAcquainted.set(address, false);
    this.known.account?.acquainted(unknown).then(
      (found) => {
        for (const address of found) this.#isAcquainted.set(address, true);
        if (found.length > 0) this.known.redraw();
      },
      () => unknown.forEach((address) => this.forget(address)),
    );
  }

  /** One conversation, or all. */
  forget(address?: string): void {
    if (address === undefined) this.#isAcquainted.clear();
    else this.#isAcquainted.delete(address);
  }

  #isOutside(address: string): boolean {
    const { contacts, rooms, address: own } = this.known;
    return !contacts.has(address) && !rooms.has(splitOccupant(address)[0]) && address !== own;
  }
}
