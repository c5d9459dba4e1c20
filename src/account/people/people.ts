import type { Features } from '../../features/install';
import type { AccountEvent } from '../../model/account';
import type { Contact } from '../../model/people/contact';

/** Combines what the features know about each contact, and emits changes in batches. */
export class People {
  readonly #changed = new Set<string>();

  constructor(
    private readonly features: () => Features,
    private readonly emit: (event: AccountEvent) => void,
  ) {}

  all(): Contact[] {
    return [...this.features().roster.items.keys()].flatMap((address) => this.#get(address) ?? []);
  }

  readonly changed = (address: string): void => {
    if (this.#changed.size === 0) setImmediate(() => this.#announce());
    this.#changed.add(address);
  };

  #get(address: string): Contact | undefined {
    const { roster, presence, profiles } = this.features();
    const item = roster.items.get(address);
    if (!item) return undefined;
    const devices = presence.devicesOf(address);
    const { availability = 'offline', statusText } = devices[0] ?? {
      statusText: presence.errorOf(address),
    };
    const name = item.name ?? profiles.all.get(address)?.nickname ?? address;
    const contact = { ...item, name, named: item.name !== undefined, availability, devices };
    return statusText === undefined ? contact : { ...contact, statusText };
  }

  #announce(): void {
    const changed: Contact[] = [];
    const removed: string[] = [];
    for (const address of this.#changed) {
      const contact = this.#get(address);
      if (contact) changed.push(contact);
      else removed.push(address);
    }
    this.#changed.clear();
    this.emit({ kind: 'contacts', changed, removed });
  }
}
