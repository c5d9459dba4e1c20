import type { AccountHandle } from '../model/account';
import type { ChatMessage } from '../model/chat';
import type { FromPanel, Page, PanelIdentity, ToPanel } from '../model/panel';
import { toProblem } from '../model/problem';
import type { Directory, DirectoryEvent } from './directory';
import { DraftKeeper } from './draft-keeper';
import { readPanelInput } from './panel-input';
import { describePerson } from './person';
import { describeStatus } from './status';

const PAGE = 50;

export interface PanelHostOptions {
  identity: PanelIdentity;
  locale: string;
  directory: Directory;
  post: (message: ToPanel) => void;
}

/** The host's side of one panel: it answers what the panel asks, and tells it what changes. */
export class PanelHost {
  readonly #address: string;
  readonly #draft: DraftKeeper;
  readonly #subscription: { dispose(): void };
  /** The account whose messages the panel is showing. */
  #account: AccountHandle | undefined;
  #ready = false;
  #inView = false;
  #wantsFocus = false;
  /** Pages and changes reach the panel in one order, so that no change falls between two pages. */
  #queue: Promise<void> = Promise.resolve();

  constructor(private readonly options: PanelHostOptions) {
    this.#address = options.identity.address;
    this.#draft = new DraftKeeper((text) => {
      this.#account?.saveDraft(this.#address, text).catch(this.#report);
    });
    this.#subscription = options.directory.listen((event) => this.#changed(event));
  }

  get inView(): boolean {
    return this.#inView;
  }

  set inView(inView: boolean) {
    this.#inView = inView;
    this.#post({ kind: 'view', inView });
  }

  focus(): void {
    this.#wantsFocus = !this.#ready;
    this.#post({ kind: 'focus' });
  }

  receive(input: unknown): void {
    const message = readPanelInput(input);
    if (message?.kind === 'ready') this.#begin();
    else if (message && this.#account) this.#answer(message, this.#account);
  }

  dispose(): void {
    this.#draft.flush();
    this.#subscription.dispose();
    this.#ready = false;
  }

  #answer(message: Exclude<FromPanel, { kind: 'ready' }>, account: AccountHandle): void {
    const address = this.#address;
    switch (message.kind) {
      case 'send':
        void this.#send(account, message.text);
        break;
      case 'draft':
        this.#draft.set(message.text);
        break;
      case 'older':
      case 'newer':
        this.#inTurn(async () => ({ ...message, ...(await this.#read(account, message)) }));
        break;
      case 'newest':
        this.#inTurn(async () => ({ kind: 'newest', page: await this.#pageAround(account) }));
        break;
      case 'seen':
        if (this.#inView) account.markRead(address, message.id).catch(this.#report);
        break;
      case 'addContact':
        account.addContact(address).catch(this.#report);
        break;
    }
  }

  async #send(account: AccountHandle, text: string): Promise<void> {
    this.#draft.set('');
    try {
      await account.send(this.#address, text);
      this.#draft.flush();
    } catch (error) {
      this.#post({ kind: 'error', text: `Not sent. ${toProblem(error).message}`, unsent: text });
    }
  }

  /** The page has loaded, or loaded again after being moved to another window. */
  #begin(): void {
    const { identity, locale } = this.options;
    this.#draft.flush();
    this.#ready = true;
    this.#account = undefined;
    this.#post({ kind: 'identity', identity, locale });
    this.#post({ kind: 'view', inView: this.#inView });
    this.#changed({ kind: 'standing' });
    if (this.#wantsFocus) this.focus();
  }

  #changed(event: DirectoryEvent): void {
    if (!this.#ready) return;
    const { directory } = this.options;
    if (event.kind === 'messages') {
      const ours = ({ conversation }: ChatMessage): boolean => conversation === this.#address;
      const added = event.added.filter(ours);
      const updated = event.updated.filter(ours);
      if (added.length + updated.length > 0)
        this.#inTurn(() => ({ kind: 'changed', added, updated }));
      return;
    }
    this.#post({ kind: 'header', header: describePerson(directory, this.#address) });
    const status = describeStatus(directory);
    this.#post({ kind: 'banner', text: status?.banner ?? status?.notice });

    const account =
      directory.address === this.options.identity.account ? directory.account : undefined;
    if (account === this.#account) return;
    this.#draft.flush();
    this.#account = account;
    this.#inTurn(() => (account ? this.#start(account) : { kind: 'unavailable' }));
  }

  async #start(account: AccountHandle): Promise<ToPanel> {
    const [draft, firstUnread] = await Promise.all([
      account.draft(this.#address),
      account.firstUnread(this.#address),
    ]);
    const page = await this.#pageAround(account, firstUnread);
    return { kind: 'start', page, draft, firstUnread: firstUnread?.id };
  }

  /** The messages on both sides of one, or else the newest. */
  async #pageAround(account: AccountHandle, middle?: ChatMessage): Promise<Page> {
    const [older, newer] = await Promise.all([
      this.#read(account, { kind: 'older', from: middle?.id }),
      middle && this.#read(account, { kind: 'newer', from: middle.id }),
    ]);
    return {
      messages: [...older.messages, ...(middle ? [middle] : []), ...(newer?.messages ?? [])],
      hasOlder: older.more,
      hasNewer: newer?.more ?? false,
    };
  }

  async #read(
    account: AccountHandle,
    { kind, from }: { kind: 'older' | 'newer'; from: string | undefined },
  ): Promise<{ messages: ChatMessage[]; more: boolean }> {
    const side = kind === 'older' ? { before: from } : { after: from };
    const messages = await account.history(this.#address, { ...side, limit: PAGE });
    return { messages, more: messages.length === PAGE };
  }

  #inTurn(make: () => ToPanel | Promise<ToPanel>): void {
    this.#queue = this.#queue.then(make).then((message) => this.#post(message), this.#report);
  }

  readonly #report = (error: unknown): void => {
    this.#post({ kind: 'error', text: toProblem(error).message });
  };

  #post(message: ToPanel): void {
    if (this.#ready) this.options.post(message);
  }
}
