import type { ChatMessage } from '../../model/messages/chat';
import type { AvatarLook, PanelUpdate } from '../../model/panel/panel';
import { splitOccupant, type Occupant } from '../../model/rooms/room';
import type { Directory, DirectoryEvent } from '../directory';
import { lookOf, writerOf } from '../people/person';
import { withPicture } from '../people/pictures';

const NOBODY = '';

interface PanelOccupantsOptions {
  address: string;
  directory: Directory;
  post: (update: PanelUpdate) => void;
}

/** Posts a room's occupants to its panel, with the names and avatars that they have elsewhere. */
export class PanelOccupants {
  /** The nicknames that have been scrolled into view. Only their pictures are fetched. */
  readonly #seen = new Set<string>();
  /** Whose each nickname is. One that two people have had is nobody's, and is shown as it is. */
  readonly #addresses = new Map<string, string>();
  /** The names that the panel has been given. */
  readonly #names = new Map<string, string>();

  constructor(private readonly options: PanelOccupantsOptions) {}

  begin(): void {
    this.#seen.clear();
    this.#addresses.clear();
    this.#names.clear();
    this.#postAll();
  }

  changed(event: DirectoryEvent): void {
    const { address, post } = this.options;
    if (event.kind === 'account-state') this.#postAll();
    if (event.kind === 'occupants' && event.room === address) {
      this.#learn(event.changed);
      post(event);
      this.#lookUp(event.changed.map(({ nick }) => nick).filter((nick) => this.#seen.has(nick)));
    }
    if (event.kind === 'profile') {
      const [room, nick = ''] = splitOccupant(event.profile.address);
      if (room === address && this.#seen.has(nick)) void this.#postAvatars([nick]);
      const nicks = this.#nicksOf([event.profile.address]);
      this.#rename(nicks, nicks);
    }
    if (event.kind === 'contacts')
      this.#rename(this.#nicksOf([...event.changed.map((one) => one.address), ...event.removed]));
    if (event.kind === 'account-state') this.#rename([...this.#addresses.keys()]);
  }

  /** To be called before messages are posted, since their writers may have left the room. */
  review(messages: ChatMessage[]): void {
    this.#learn(
      messages.flatMap((message) => {
        const nick = message.type === 'groupchat' ? splitOccupant(message.from)[1] : undefined;
        return nick === undefined ? [] : { nick, address: writerOf(message) };
      }),
    );
  }

  see(inView: string[]): void {
    const nicks = inView.filter((nick) => !this.#seen.has(nick));
    for (const nick of nicks) this.#seen.add(nick);
    void this.#postAvatars(nicks);
    this.#lookUp(nicks);
  }

  #nicksOf(addresses: string[]): string[] {
    const wanted = new Set(addresses);
    return [...this.#addresses].flatMap(([nick, address]) => (wanted.has(address) ? nick : []));
  }

  #learn(people: Pick<Occupant, 'nick' | 'address'>[]): void {
    const changed = people.flatMap(({ nick, address }) => {
      const known = this.#addresses.get(nick);
      if (address === undefined || address === known || known === NOBODY) return [];
      this.#addresses.set(nick, known === undefined ? address : NOBODY);
      return nick;
    });
    this.#rename(changed, changed);
  }

  /** Posts the names that have changed, and then the avatars of those and of `redrawn`. */
  #rename(nicks: string[], redrawn: string[] = []): void {
    const { address, directory, post } = this.options;
    const names = nicks
      .map((nick): [string, string] => [
        nick,
        directory.nameIn(address, nick, this.#addresses.get(nick)),
      ])
      .filter(([nick, name]) => name !== (this.#names.get(nick) ?? nick));
    for (const [nick, name] of names) this.#names.set(nick, name);
    if (names.length > 0) post({ kind: 'names', names });
    const stale = [...new Set([...names.map(([nick]) => nick), ...redrawn])].filter((nick) =>
      this.#seen.has(nick),
    );
    if (stale.length > 0) void this.#postAvatars(stale);
  }

  #postAll(): void {
    const { address, directory, post } = this.options;
    const { occupants, notes } = directory.peopleIn(address);
    if (!directory.rooms.has(address)) return;
    this.#learn([...occupants.values()]);
    post({
      kind: 'occupants',
      room: address,
      whole: true,
      changed: [...occupants.values()],
      removed: [],
      notes,
    });
  }

  #lookUp(nicks: string[]): void {
    const { address, directory } = this.options;
    const { occupants } = directory.peopleIn(address);
    for (const nick of nicks) {
      const stored = directory.profiles.get(`${address}/${nick}`)?.avatar;
      const occupant = occupants.get(nick);
      if (occupant && (occupant.photo || undefined) !== stored) {
        directory.account?.lookUp(`${address}/${nick}`).catch(() => undefined);
      }
    }
  }

  async #postAvatars(nicks: string[]): Promise<void> {
    const { address, directory, post } = this.options;
    const read = async (nick: string): Promise<[string, AvatarLook]> => {
      const isOwn = nick === directory.rooms.get(address)?.nick;
      const person = isOwn ? directory.address : `${address}/${nick}`;
      const look = lookOf(directory, person, this.#addresses.get(nick));
      return [nick, await withPicture(directory, look)];
    };
    post({ kind: 'occupant-avatars', avatars: await Promise.all(nicks.map(read)) });
  }
}
