import type { AccountHandle } from '../../account/handle';
import type { AvatarLook, PanelUpdate } from '../../model/panel/panel';
import type { Directory, DirectoryEvent } from '../directory';
import { describePerson, lookOf } from '../people/person';
import { withPicture } from '../people/pictures';
import { bannerFor } from './banner';

type Read = (account: AccountHandle) => Promise<PanelUpdate>;

interface SurroundingsOptions {
  directory: Directory;
  address: string;
  post: (update: PanelUpdate) => void;
  /** Posts what has to be read first, in order with the pages. */
  postOnceRead: (read: Read) => void;
}

/** Posts what a conversation shows around its messages, whenever that has changed. */
export class Surroundings {
  /** The last update of each kind, to skip duplicates, so that a busy roster does not flood the panel. */
  readonly #lastPosted = new Map<string, string>();
  #hasUnreadInThread = false;

  constructor(private readonly options: SurroundingsOptions) {}

  /** The page knows nothing, or the account is another. */
  reset(): void {
    this.#lastPosted.clear();
  }

  changed(event: DirectoryEvent): void {
    const { directory, address, post, postOnceRead } = this.options;
    if (event.kind === 'cleared' || event.kind === 'reload') this.reset();
    const header = describePerson(directory, address);
    if (event.kind === 'messages') {
      if (!event.conversations.some((one) => one.address === address)) return;
      if (this.#isNew('header', { kind: 'header', header })) post({ kind: 'header', header });
      const isFolded = [...event.added, ...event.updated].some((one) => one.isFolded);
      if (isFolded || this.#hasUnreadInThread) postOnceRead(this.#readUnreadInThread);
      return;
    }
    const transfers = [...directory.transfers.values()].filter(
      ({ conversation }) => conversation === address,
    );
    for (const update of [
      { kind: 'header', header } as const,
      bannerFor(directory, address),
      { kind: 'transfers', transfers } as const,
      { kind: 'saved', ids: directory.saved } as const,
    ])
      if (this.#isNew(update.kind, update)) post(update);

    const people = [address, directory.address] as const;
    const looks = people.map((one) => lookOf(directory, one));
    if (this.#isNew('avatars', looks)) {
      postOnceRead(async () => {
        const [theirs, own] = await Promise.all(looks.map((look) => withPicture(directory, look)));
        return { kind: 'avatars', theirs: theirs as AvatarLook, own: own as AvatarLook };
      });
    }
    if (this.#isNew('switches', header.isEncrypted)) {
      postOnceRead(async (account) => ({
        kind: 'switches',
        switches: await account.encryptionSwitches(address),
      }));
    }
    if (this.#isNew('unread-in-thread', true)) postOnceRead(this.#readUnreadInThread);
    const hasNewDraft = event.kind === 'agent-draft' && event.address === address;
    if (this.#isNew('agent-draft', true) || hasNewDraft) {
      postOnceRead(async (account) => ({
        kind: 'agent-draft',
        text: await account.agentDraft(address),
      }));
    }
  }

  readonly #readUnreadInThread: Read = async (account) => {
    const message = await account.firstUnread(this.options.address, { isFolded: true });
    this.#hasUnreadInThread = message !== undefined;
    return { kind: 'unread-in-thread', message };
  };

  #isNew(kind: string, value: unknown): boolean {
    const json = JSON.stringify(value);
    if (this.#lastPosted.get(kind) === json) return false;
    this.#lastPosted.set(kind, json);
    return true;
  }
}
