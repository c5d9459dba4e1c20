import type { AccountHandle } from '../account/handle';
import type { AccountEvent } from '../model/account';
import { NOTHING_ENCRYPTED, type EncryptionState } from '../model/encryption/encryption';
import type { Transfer } from '../model/files/transfer';
import type { SyncState } from '../model/history/sync';
import { t } from '../model/l10n';
import { describeFault, type Log } from '../model/log';
import type { ChatState, Conversation } from '../model/messages/chat';
import type { Contact, OwnStatus, Profile, RequestNote } from '../model/people/contact';
import type { Problem } from '../model/problem';
import { EMPTY_ROOM, withOccupantChanges, type RoomPeople } from '../model/rooms/occupants';
import {
  splitOccupant,
  type NotifyLevel,
  type OccupantChanges,
  type Room,
} from '../model/rooms/room';
import type { ConnectionState } from '../model/sign-in/connection';
import type { AccountState } from '../windows/window-state';
import { Strangers } from './people/strangers';
import { isolated } from './plain-text';

/** After `account-state`, any part of the directory may have changed. */
export type DirectoryEvent = AccountEvent | { kind: 'account-state' | 'redraw' };

/** This window's cache of one account's state, updated by its events, for views to read synchronously. */
export class Directory {
  accountState: AccountState;
  connection: ConnectionState = { status: 'offline' };
  readonly contacts = new Map<string, Contact>();
  readonly conversations = new Map<string, Conversation>();
  readonly profiles = new Map<string, Profile>();
  readonly chatStates = new Map<string, ChatState>();
  /** Includes the rooms that the user has left. */
  readonly rooms = new Map<string, Room>();
  readonly transfers = new Map<string, Transfer>();
  blocked: string[] = [];
  encryption: EncryptionState = NOTHING_ENCRYPTED;
  requests: string[] = [];
  requestNotes: RequestNote[] = [];
  /** The ids of the messages that are saved for later. */
  saved: string[] = [];
  /** The pinned conversations that are not rooms. */
  pinned: string[] = [];
  ownStatus: OwnStatus = { availability: 'online' };
  sync: SyncState = { phase: 'idle' };
  /** The account's contacts and conversations have been read. */
  loaded = false;
  /** Other accounts are signed in too, so labels must name the account. */
  isOneOfSeveral = false;

  readonly #peopleByRoom = new Map<string, RoomPeople>();
  readonly #notify = new Map<string, NotifyLevel>();
  readonly #mutes = new Map<string, number>();
  readonly #strangers = new Strangers(this);
  /** The contacts' names in lower case, until they may have changed. */
  #contactNames: Set<string> | undefined;
  readonly #listeners = new Set<(event: DirectoryEvent) => void>();
  #unsubscribe: (() => void) | undefined;

  constructor(
    readonly address: string,
    private readonly log: Log,
  ) {
    this.accountState = { address };
  }

  get account(): AccountHandle | undefined {
    return this.accountState.account;
  }

  /** Why the account is not online, if anything is wrong. */
  get problem(): Problem | undefined {
    return this.accountState.problem ?? this.connection.problem;
  }

  /** The total of `notifyingUnread` over all conversations. */
  get unread(): number {
    return [...this.conversations.keys()].reduce(
      (total, address) => total + this.notifyingUnread(address),
      0,
    );
  }

  /** The number of unread messages that count under the conversation's notification level. */
  notifyingUnread(address: string): number {
    const { unread = 0, mentions = 0 } = this.conversations.get(address) ?? {};
    return { always: unread, mentions, never: 0 }[this.notifyLevel(address)];
  }

  /** The level that holds now. */
  notifyLevel(address: string): NotifyLevel {
    return this.mutedUntil(address) === undefined ? this.chosenLevel(address) : 'never';
  }

  /** When a mute that ends by itself does so. */
  mutedUntil(address: string): number | undefined {
    const until = this.#mutes.get(address);
    return until !== undefined && until > Date.now() ? until : undefined;
  }

  isPinned(address: string): boolean {
    return this.rooms.get(address)?.isPinned ?? this.pinned.includes(address);
  }

  /** Someone who has written to the user, and whom the user has neither added, pinned nor answered. */
  isStranger(address: string): boolean {
    return this.#strangers.has(address);
  }

  /** The level apart from a mute that ends by itself. */
  chosenLevel(address: string): NotifyLevel {
    return this.rooms.get(address)?.notify ?? this.#notify.get(address) ?? 'always';
  }

  peopleIn(room: string): RoomPeople {
    return this.#peopleByRoom.get(room) ?? EMPTY_ROOM;
  }

  /** Anyone can choose any nickname, so a stranger's is always shown with their address. */
  nameOf(address: string): string {
    const [bare, nick] = splitOccupant(address);
    const room = this.rooms.get(bare)?.name;
    if (nick !== undefined)
      return t('{0} (in {1})', isolated(this.nameIn(bare, nick)), isolated(room ?? bare));
    if (room !== undefined) return room;
    const nickname = this.profiles.get(address)?.nickname ?? this.requestFrom(address)?.nickname;
    const contact = this.contacts.get(address);
    if (contact) return contact.named ? contact.name : (nickname ?? address);
    return nickname === undefined ? address : `${isolated(nickname)} (${address})`;
  }

  /**
   * The name of someone in a room: as in the tree if they are a contact who has one, else the nickname. Someone
   * else who has taken a contact's name is shown with their address.
   */
  nameIn(
    room: string,
    nick: string,
    address = this.peopleIn(room).occupants.get(nick)?.address,
  ): string {
    if (!address || address === this.address) return nick;
    const name = this.contacts.has(address) ? this.nameOf(address) : address;
    if (name !== address) return name;
    this.#contactNames ??= new Set(
      [...this.contacts.keys()].map((one) => this.nameOf(one).toLowerCase()),
    );
    return this.#contactNames.has(nick.toLowerCase()) ? `${isolated(nick)} (${address})` : nick;
  }

  /** Their contact request, while it is unanswered. */
  requestFrom(address: string): RequestNote | undefined {
    if (!this.requests.includes(address)) return undefined;
    return this.requestNotes.find((one) => one.address === address) ?? { address };
  }

  /** Whether this is exactly an address that the server has delivered. */
  knows(address: string): boolean {
    return (
      this.conversations.has(address) ||
      this.contacts.has(address) ||
      this.rooms.has(splitOccupant(address)[0]) ||
      this.requests.includes(address)
    );
  }

  /** Asks the views to redraw, for something that was loaded late, such as an icon. */
  redraw(): void {
    this.#emit({ kind: 'redraw' });
  }

  listen(listener: (event: DirectoryEvent) => void): { dispose(): void } {
    this.#listeners.add(listener);
    return { dispose: () => this.#listeners.delete(listener) };
  }

  follow(accountState: AccountState): void {
    const before = this.account;
    this.accountState = accountState;
    const { account } = this;
    if (account !== before) {
      this.#unsubscribe?.();
      this.connection = { status: account ? 'connecting' : 'offline' };
      this.loaded = false;
      this.#clear();
      this.#unsubscribe = account?.subscribe((event) => {
        this.#apply(event);
        this.#emit(event);
      });
      if (account) void this.#load(account);
    }
    this.#emit({ kind: 'account-state' });
  }

  #clear(): void {
    this.contacts.clear();
    this.conversations.clear();
    this.profiles.clear();
    this.chatStates.clear();
    this.rooms.clear();
    this.transfers.clear();
    this.#peopleByRoom.clear();
    this.#notify.clear();
    this.#mutes.clear();
    this.#strangers.forget();
    this.#contactNames = undefined;
    this.requests = [];
    this.sync = { phase: 'idle' };
  }

  async #load(account: AccountHandle): Promise<void> {
    const overview = await account.overview().catch((error: unknown) => {
      this.log.warn(describeFault('Reading the conversations', error));
    });
    if (!overview || account !== this.account) return;
    this.#clear();
    this.loaded = true;
    this.connection = overview.connection;
    this.requests = overview.requests;
    this.requestNotes = overview.requestNotes;
    this.saved = overview.saved;
    this.pinned = overview.pinned;
    for (const [address, until] of overview.muted) this.#mutes.set(address, until);
    this.ownStatus = overview.ownStatus;
    this.sync = overview.sync;
    for (const profile of overview.profiles) this.profiles.set(profile.address, profile);
    for (const contact of overview.contacts) this.contacts.set(contact.address, contact);
    this.blocked = overview.blocked;
    this.encryption = overview.encryption;
    for (const transfer of overview.transfers) this.transfers.set(transfer.id, transfer);
    for (const room of overview.rooms) this.rooms.set(room.address, room);
    for (const changes of overview.occupantChanges) this.#applyOccupants(changes);
    for (const [address, level] of overview.notify) this.#notify.set(address, level);
    for (const one of overview.conversations) this.conversations.set(one.address, one);
    this.#strangers.lookInto([...this.conversations.keys()]);
    this.#emit({ kind: 'account-state' });
  }

  #applyOccupants(changes: OccupantChanges): void {
    this.#peopleByRoom.set(changes.room, withOccupantChanges(this.peopleIn(changes.room), changes));
  }

  #apply(event: AccountEvent): void {
    switch (event.kind) {
      case 'connection':
        this.connection = event.state;
        break;
      case 'messages':
        for (const one of event.conversations) this.conversations.set(one.address, one);
        this.#strangers.review(event);
        break;
      case 'transfer':
        if (event.transfer.state === 'over') this.transfers.delete(event.transfer.id);
        else this.transfers.set(event.transfer.id, event.transfer);
        break;
      case 'encryption':
        this.encryption = event.state;
        break;
      case 'blocked':
        this.blocked = event.addresses;
        break;
      case 'room':
        this.rooms.set(event.room.address, event.room);
        break;
      case 'occupants':
        this.#applyOccupants(event);
        break;
      case 'notify':
        this.#notify.set(event.address, event.level);
        break;
      case 'muted':
        this.#mutes.set(event.address, event.until ?? 0);
        break;
      case 'pinned':
        this.pinned = event.addresses;
        break;
      case 'cleared':
        this.#strangers.forget(event.address);
        this.conversations.delete(event.address);
        break;
      case 'reload':
        if (this.account) void this.#load(this.account);
        break;
      case 'contacts':
        for (const address of event.removed) this.contacts.delete(address);
        for (const contact of event.changed) this.contacts.set(contact.address, contact);
        this.#contactNames = undefined;
        this.#strangers.lookInto(event.removed);
        break;
      case 'sync':
        this.sync = event.state;
        break;
      case 'profile':
        this.profiles.set(event.profile.address, event.profile);
        this.#contactNames = undefined;
        break;
      case 'own-status':
        this.ownStatus = event.status;
        break;
      case 'chat-state':
        if (event.state === 'active') this.chatStates.delete(event.address);
        else this.chatStates.set(event.address, event.state);
        break;
      case 'requests':
        this.requests = event.addresses;
        this.requestNotes = event.notes;
        break;
      case 'saved':
        this.saved = event.ids;
        break;
      case 'agent-draft':
      case 'backup':
        break;
    }
  }

  #emit(event: DirectoryEvent): void {
    for (const listener of [...this.#listeners]) listener(event);
  }
}
