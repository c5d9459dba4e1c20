import type { AvatarLook, PanelUpdate } from '../../model/panel/panel';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory, DirectoryEvent } from '../directory';
import { avatarOf } from '../people/person';
import { avatarUrl } from '../people/pictures';

interface PanelOccupantsOptions {
  address: string;
  directory: Directory;
  post: (update: PanelUpdate) => void;
}

/** Posts a room's occupants and their avatars to its panel. */
export class PanelOccupants {
  /** The nicknames that have been scrolled into view. Only their pictures are fetched. */
  readonly #seen = new Set<string>();

  constructor(private readonly options: PanelOccupantsOptions) {}

  begin(): void {
    this.#seen.clear();
    this.#postAll();
  }

  changed(event: DirectoryEvent): void {
    const { address, post } = this.options;
    if (event.kind === 'account-state') this.#postAll();
    if (event.kind === 'occupants' && event.room === address) {
      post(event);
      this.#lookUp(event.changed.map(({ nick }) => nick).filter((nick) => this.#seen.has(nick)));
    }
    if (event.kind === 'profile') {
      const [room, nick = ''] = splitOccupant(event.profile.address);
      if (room === address && this.#seen.has(nick)) void this.#postAvatars([nick]);
    }
  }

  see(inView: string[]): void {
    const nicks = inView.filter((nick) => !this.#seen.has(nick));
    for (const nick of nicks) this.#seen.add(nick);
    void this.#postAvatars(nicks);
    this.#lookUp(nicks);
  }

  #postAll(): void {
    const { address, directory, post } = this.options;
    const { occupants, notes } = directory.peopleIn(address);
    if (!directory.rooms.has(address)) return;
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
    const { account, profiles } = directory;
    const read = async (nick: string): Promise<[string, AvatarLook]> => {
      const isOwn = nick === directory.rooms.get(address)?.nick;
      const person = isOwn ? directory.address : `${address}/${nick}`;
      const hash = profiles.get(person)?.avatar;
      const picture = account && hash && (await avatarUrl(account, hash));
      return [nick, { ...avatarOf(directory, person), picture }];
    };
    post({ kind: 'occupant-avatars', avatars: await Promise.all(nicks.map(read)) });
  }
}
