import type { AccountHandle } from '../../account/handle';
import type { Workspace } from '../../code/workspace';
import type { ChatMessage } from '../../model/messages/chat';
import type { AvatarLook, PanelIdentity } from '../../model/panel/panel';
import { toProblem } from '../../model/problem';
import type { Directory, DirectoryEvent } from '../directory';
import type { Rules } from '../notifications/rules';
import { avatarOf, describePerson } from '../people/person';
import { avatarUrl } from '../people/pictures';
import { PanelOccupants } from '../rooms/panel-occupants';
import { DraftSaver } from '../sending/draft-saver';
import { Typing } from '../sending/typing';
import { bannerFor } from './banner';
import { ChangeBatcher } from './change-batcher';
import { PanelCommands, type PanelCommand } from './commands';
import { PanelHighlights } from './highlights';
import { pageAround } from './pages';
import type { PanelContext } from './request';
import { handlerOf, readRequest, type FromPanel, type ToPanel } from './requests';

export interface PanelHostOptions {
  identity: PanelIdentity;
  locale: string;
  directory: Directory;
  post: (message: ToPanel) => void;
  run: PanelContext['run'];
  workspace: Workspace;
  settings: PanelContext['settings'];
  rules: Rules;
  /** The user has written in the panel. */
  onUse?: () => void;
}

/** The host's side of one panel: it answers the panel's requests, and posts changes to it. */
export class PanelHost {
  readonly commands: PanelCommands;
  readonly #waitingCommands: PanelCommand[] = [];
  readonly #highlights: PanelHighlights;
  readonly #address: string;
  readonly #draft: DraftSaver;
  readonly #typing: Typing;
  readonly #occupants: PanelOccupants;
  readonly #changes = new ChangeBatcher((changed) => this.#enqueue(() => changed));
  /** The last update of each kind, to skip duplicates, so that a busy roster does not flood the panel. */
  readonly #lastPosted = new Map<string, string>();
  readonly #subscription: { dispose(): void };
  /** The account whose messages the panel is showing. */
  #account: AccountHandle | undefined;
  #ready = false;
  #startFailed = false;
  #inView = false;
  #wantsFocus = false;
  /** Pages and changes are posted through one queue, so that no change is lost between two pages. */
  #queue: Promise<void> = Promise.resolve();

  constructor(private readonly options: PanelHostOptions) {
    this.#address = options.identity.address;
    this.commands = new PanelCommands(this.#address, (command) => {
      this.#waitingCommands.push(command);
      this.#runCommands();
    });
    this.#highlights = new PanelHighlights(options.rules, options.post);
    this.#draft = new DraftSaver(async (text) => {
      const account = this.#account;
      try {
        await account?.saveDraft(this.#address, text);
        return account !== undefined;
      } catch (error) {
        this.#report(error);
        return false;
      }
    });
    this.#typing = new Typing((state) => {
      this.#account?.setChatState(this.#address, state).catch(() => undefined);
    });
    this.#occupants = new PanelOccupants({
      ...options,
      address: this.#address,
      post: (message) => this.#post(message),
    });
    this.#subscription = options.directory.listen((event) => this.#changed(event));
  }

  get inView(): boolean {
    return this.#inView;
  }

  set inView(inView: boolean) {
    if (inView !== this.#inView) this.#typing.viewed(inView);
    this.#inView = inView;
    this.#post({ kind: 'view', inView });
  }

  hidden(): void {
    this.#post({ kind: 'hidden' });
  }

  settingsChanged(): void {
    this.#post({ kind: 'settings', sendsWithCtrl: this.options.settings().sendsWithCtrl });
  }

  focus(): void {
    this.#wantsFocus = !this.#ready;
    this.#post({ kind: 'focus' });
  }

  receive(input: unknown): void {
    const message = readRequest(input);
    if (message?.kind === 'draft' || message?.kind === 'send') this.options.onUse?.();
    if (message?.kind === 'ready') this.#begin();
    else if (message?.kind === 'draft' && !this.#account) this.#draft.set(message.text);
    else if (message && this.#account) this.#answer(message, this.#account);
  }

  dispose(): void {
    this.#draft.finish();
    this.#typing.closed();
    this.#changes.drop();
    this.#subscription.dispose();
    this.#highlights.dispose();
    this.#ready = false;
  }

  #answer(message: FromPanel, account: AccountHandle): void {
    const handler = handlerOf(message);
    const answer = async (): Promise<ToPanel | undefined> =>
      handler.handle(message, {
        ...this.options,
        account,
        address: this.#address,
        person: this.options.identity,
        inView: this.#inView,
        commands: this.commands,
        draft: this.#draft,
        typing: this.#typing,
        occupants: this.#occupants,
        post: (update) => this.#post(update),
      });
    if (handler.isOrdered) this.#enqueue(answer);
    else answer().then((reply) => this.#post(reply), this.#report);
  }

  /** The page has loaded, or loaded again after being moved to another window. */
  #begin(): void {
    const { identity, locale } = this.options;
    this.#draft.flush();
    this.#ready = true;
    this.#account = undefined;
    this.#lastPosted.clear();
    this.#occupants.begin();
    this.#post({ kind: 'identity', identity, locale });
    this.#post({ kind: 'view', inView: this.#inView });
    this.settingsChanged();
    this.#changed({ kind: 'account-state' });
    if (this.#wantsFocus) this.focus();
  }

  #changed(event: DirectoryEvent): void {
    if (!this.#ready) return;
    const { directory } = this.options;
    if (event.kind === 'messages') {
      const ours = ({ conversation }: ChatMessage): boolean => conversation === this.#address;
      const added = event.added.filter(ours);
      const updated = event.updated.filter(ours);
      const removed = event.removed.filter(ours).map(({ id }) => id);
      if (added.length + updated.length + removed.length > 0)
        this.#changes.add({ kind: 'changed', added, updated, removed });
      return;
    }
    const { account } = directory;
    if (account !== this.#account) {
      this.#draft.flush();
      this.#account = account;
      this.#enqueue(() => (account ? this.#start(account) : { kind: 'unavailable' }));
    } else if (account && event.kind === 'cleared' && event.address === this.#address) {
      this.#changes.drop();
      this.#draft.discard();
      this.#enqueue(() => this.#start(account));
    } else if (
      account &&
      this.#startFailed &&
      !directory.accountState.problem &&
      ['account-state', 'reload'].includes(event.kind)
    ) {
      this.#startFailed = false;
      this.#enqueue(() => this.#start(account));
    } else if (account && event.kind === 'reload') {
      this.#enqueue(async () => ({
        kind: event.isAnywhere ? 'newest' : 'refresh',
        page: await pageAround(account, this.#address),
      }));
    }
    this.#runCommands();
    this.#postState();
    this.#occupants.changed(event);
    const isNewLogin = event.kind === 'account-state' || event.kind === 'connection';
    if (isNewLogin && directory.connection.status === 'online') {
      account?.lookUp(this.#address).catch(() => undefined);
    }
  }

  /** Commands are queued behind the first page. */
  #runCommands(): void {
    const account = this.#account;
    if (!account) return;
    for (const command of this.#waitingCommands.splice(0)) this.#enqueue(() => command(account));
  }

  /** Posts the header, banner, transfers, saved messages and avatars, if they have changed. */
  #postState(): void {
    const { directory, identity } = this.options;
    const header: ToPanel = { kind: 'header', header: describePerson(directory, this.#address) };
    const transfers = [...directory.transfers.values()].filter(
      ({ conversation }) => conversation === this.#address,
    );
    for (const message of [
      header,
      bannerFor(directory, this.#address),
      { kind: 'transfers', transfers } as const,
      { kind: 'saved', ids: directory.saved } as const,
    ])
      if (this.#isNew(message.kind, message)) this.#post(message);

    const avatars = [this.#address, identity.account].map((address) => ({
      ...avatarOf(directory, address),
      hash: directory.profiles.get(address)?.avatar,
    }));
    if (!this.#isNew('avatars', avatars)) return;
    this.#enqueue(async () => {
      const account = this.#account;
      const [theirs, own] = (await Promise.all(
        avatars.map(async ({ hash, ...avatar }) => ({
          ...avatar,
          picture: account && hash && (await avatarUrl(account, hash)),
        })),
      )) as [AvatarLook, AvatarLook];
      return { kind: 'avatars', theirs, own };
    });
  }

  #isNew(kind: string, value: unknown): boolean {
    const json = JSON.stringify(value);
    if (this.#lastPosted.get(kind) === json) return false;
    this.#lastPosted.set(kind, json);
    return true;
  }

  async #start(account: AccountHandle): Promise<ToPanel> {
    try {
      const [stored, target, firstUnread] = await Promise.all([
        account.draft(this.#address),
        account.draftTarget(this.#address),
        account.firstUnread(this.#address),
      ]);
      const page = await pageAround(account, this.#address, firstUnread);
      return {
        kind: 'start',
        page,
        draft: this.#draft.start(stored),
        target,
        firstUnread: firstUnread?.id,
      };
    } catch (error) {
      this.#startFailed = true;
      throw error;
    }
  }

  #enqueue(make: () => ToPanel | Promise<ToPanel | undefined>): void {
    this.#queue = this.#queue.then(make).then((message) => this.#post(message), this.#report);
  }

  readonly #report = (error: unknown): void => {
    this.#post({ kind: 'error', text: toProblem(error).message });
  };

  #post(message: ToPanel | undefined): void {
    if (!message || !this.#ready) return;
    this.#highlights.review(message);
    this.options.post(message);
  }
}
