import type { AvatarLook, FromPanel, ToPanel } from '../../model/panel/panel';
import { splitOccupant } from '../../model/rooms/room';
import type { Directory, DirectoryEvent } from '../directory';
import { avatarOf } from '../people/person';
import { avatarUrl } from '../people/pictures';

export type RoomRequest =
  | Extract<FromPanel, { kind: 'see' | 'occupant' | 'invitation' | 'link' }>
  | { kind: 'next-step' | 'subject' | 'room-menu' };

export interface PanelRoomOptions {
  address: string;
  directory: Directory;
  post: (message: ToPanel) => void;
  /** Runs one of Natter's commands, for what needs the editor's prompts. */
  run: (command: string, ...args: unknown[]) => void;
}

/** What a panel has to do with rooms: who is there, their faces, and the commands behind its buttons. */
export class PanelRoom {
  /** The nicknames that have been in view. Only their pictures are ever fetched. */
  readonly #seen = new Set<string>();

  constructor(private readonly options: PanelRoomOptions) {}

  begin(): void {
    this.#seen.clear();
    this.#tellAll();
  }

  changed(event: DirectoryEvent): void {
    const { address, post } = this.options;
    if (event.kind === 'account-state') this.#tellAll();
    if (event.kind === 'occupants' && event.room === address) {
      post(event);
      this.#lookUp(event.changed.map(({ nick }) => nick).filter((nick) => this.#seen.has(nick)));
    }
    if (event.kind === 'profile') {
      const [room, nick = ''] = splitOccupant(event.profile.address);
      if (room === address && this.#seen.has(nick)) void this.#postAvatars([nick]);
    }
  }

  answer(request: RoomRequest): void {
    const { address, directory, run } = this.options;
    const account = directory.address;
    switch (request.kind) {
      case 'see': {
        const nicks = request.nicks.filter((nick) => !this.#seen.has(nick));
        for (const nick of nicks) this.#seen.add(nick);
        void this.#postAvatars(nicks);
        return this.#lookUp(nicks);
      }
      case 'occupant':
        return run('manageOccupant', address, request.nick, account);
      case 'invitation':
        return run('answerInvitation', { address, account }, request.id, request.accept);
      case 'link':
        return run('openLink', request.uri, account);
      case 'subject':
        return run('setSubject', address, undefined, account);
      case 'room-menu':
        return run('showRoomActions', address, account);
      case 'next-step': {
        if (directory.blocked.includes(address)) return run('unblock', address, account);
        const [bare] = splitOccupant(address);
        const room = directory.rooms.get(bare);
        if (room?.state === 'joined') run('requestVoice', bare, account);
        else run('joinRoom', room?.successor ?? bare, undefined, account);
      }
    }
  }

  #tellAll(): void {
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
