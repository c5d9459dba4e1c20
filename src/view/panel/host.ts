import type { Workspace } from '../../code/workspace';
import type { AccountHandle } from '../../model/account';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type {
  AvatarLook,
  ContentRequest,
  FromPanel,
  PanelIdentity,
  ToPanel,
} from '../../model/panel/panel';
import { toProblem } from '../../model/problem';
import type { Directory, DirectoryEvent } from '../directory';
import type { Rules } from '../notifications/rules';
import { avatarOf, describePerson } from '../people/person';
import { avatarUrl } from '../people/pictures';
import { PanelRoom, type PanelRoomOptions, type RoomRequest } from '../rooms/panel';
import { DraftSaver } from '../sending/draft-saver';
import { Typing } from '../sending/typing';
import { bannerFor } from './banner';
import { ChangeBatcher } from './change-batcher';
import { PanelCommands, type PanelCommand } from './commands';
import { answerContent } from './content';
import { PanelHighlights } from './highlights';
import { isAboutContent, readPanelInput } from './input';
import { pageAround, pageBeside } from './pages';

export interface PanelHostOptions {
  identity: PanelIdentity;
  locale: string;
  directory: Directory;
  post: (message: ToPanel) => void;
  run: PanelRoomOptions['run'];
  workspace: Workspace;
  rules: Rules;
  /** The user has written in the panel. */
  onUse?: () => void;
}

/** The host's side of one panel: it answers what the panel asks, and tells it what changes. */
export class PanelHost {
  readonly commands: PanelCommands;
  readonly #waitingCommands: PanelCommand[] = [];
  readonly #highlights: PanelHighlights;
  readonly #address: string;
  readonly #draft: DraftSaver;
  readonly #typing: Typing;
  readonly #room: PanelRoom;
  readonly #changes = new ChangeBatcher((changed) => this.#inTurn(() => changed));
  /** What the panel was last told of each kind, so that a busy roster does not flood it. */
  readonly #told = new Map<string, string>();
  readonly #subscription: { dispose(): void };
  /** The account whose messages the panel is showing. */
  #account: AccountHandle | undefined;
  #ready = false;
  #startFailed = false;
  #inView = false;
  #wantsFocus = false;
  /** Pages and changes reach the panel in one order, so that no change falls between two pages. */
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
    this.#room = new PanelRoom({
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

  focus(): void {
    this.#wantsFocus = !this.#ready;
    this.#post({ kind: 'focus' });
  }

  receive(input: unknown): void {
    const message = readPanelInput(input);
    if (message?.kind === 'draft' || message?.kind === 'send') this.options.onUse?.();
    if (message?.kind === 'ready') this.#begin();
    else if (message?.kind === 'draft' && !this.#account) this.#draft.set(message.text);
    else if (!message || !this.#account) return;
    else if (isAboutContent(message)) this.#answerContent(message, this.#account);
    else this.#answer(message, this.#account);
  }

  dispose(): void {
    this.#draft.finish();
    this.#typing.closed();
    this.#changes.drop();
    this.#subscription.dispose();
    this.#highlights.dispose();
    this.#ready = false;
  }

  #answerContent(request: ContentRequest, account: AccountHandle): void {
    const { identity: person, run, workspace } = this.options;
    answerContent(request, { account, person, run, workspace, commands: this.commands }).then(
      (answer) => answer && this.#post(answer),
      this.#report,
    );
  }

  #answer(
    message: Exclude<FromPanel, ContentRequest | { kind: 'ready' }>,
    account: AccountHandle,
  ): void {
    const address = this.#address;
    switch (message.kind) {
      case 'send':
        this.#draft.set('');
        void this.#send(message.text, account.send(address, message.text, message));
        break;
      case 'correct':
        void this.#send(message.text, account.correct(message.id, message.text));
        break;
      case 'retry':
      case 'cancel':
      case 'eraseHidden':
        account[message.kind](message.id).catch(this.#report);
        break;
      case 'versions':
        this.#inTurn(async () => ({
          kind: 'versions',
          id: message.id,
          versions: await account.versions(message.id),
        }));
        break;
      case 'form':
        account.answerForm(message.id, message.values).catch((error: unknown) => {
          this.#post({ kind: 'form-error', id: message.id, text: toProblem(error).message });
        });
        break;
      case 'draft':
        this.#draft.set(message.text);
        this.#typing.typed(message.text);
        break;
      case 'older':
      case 'newer':
        this.#inTurn(async () => ({
          ...message,
          ...(await pageBeside(account, address, message)),
        }));
        break;
      case 'newest':
        this.#inTurn(async () => ({ kind: 'newest', page: await pageAround(account, address) }));
        break;
      case 'seen':
        if (this.#inView) account.markRead(address, message.id).catch(this.#report);
        break;
      case 'addContact':
        account.addContact(address).catch(this.#report);
        break;
      default:
        this.#room.answer(message as RoomRequest);
    }
  }

  async #send(text: string, storing: Promise<unknown>): Promise<void> {
    this.#post({ kind: 'taken' });
    this.#typing.sent();
    try {
      await storing;
      this.#draft.flush();
    } catch (error) {
      this.#draft.set(text);
      const { code, message } = toProblem(error);
      const isTooLarge = code === 'too-large';
      this.#post({ kind: 'error', text: t('Not sent. {0}', message), unsent: text, isTooLarge });
    }
  }

  /** The page has loaded, or loaded again after being moved to another window. */
  #begin(): void {
    const { identity, locale } = this.options;
    this.#draft.flush();
    this.#ready = true;
    this.#account = undefined;
    this.#told.clear();
    this.#room.begin();
    this.#post({ kind: 'identity', identity, locale });
    this.#post({ kind: 'view', inView: this.#inView });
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
      this.#inTurn(() => (account ? this.#start(account) : { kind: 'unavailable' }));
    } else if (account && event.kind === 'cleared' && event.address === this.#address) {
      this.#changes.drop();
      this.#draft.discard();
      this.#inTurn(() => this.#start(account));
    } else if (
      account &&
      this.#startFailed &&
      !directory.accountState.problem &&
      ['account-state', 'reload'].includes(event.kind)
    ) {
      this.#startFailed = false;
      this.#inTurn(() => this.#start(account));
    } else if (account && event.kind === 'reload') {
      this.#inTurn(async () => ({
        kind: event.isAnywhere ? 'newest' : 'refresh',
        page: await pageAround(account, this.#address),
      }));
    }
    this.#runCommands();
    this.#describe();
    this.#room.changed(event);
    const isNewLogin = event.kind === 'account-state' || event.kind === 'connection';
    if (isNewLogin && directory.connection.status === 'online') {
      account?.lookUp(this.#address).catch(() => undefined);
    }
  }

  /** They take their turn after the first page. */
  #runCommands(): void {
    const account = this.#account;
    if (!account) return;
    for (const command of this.#waitingCommands.splice(0)) this.#inTurn(() => command(account));
  }

  /** Tells the panel who it is for, and how things stand. */
  #describe(): void {
    const { directory, identity } = this.options;
    const header: ToPanel = { kind: 'header', header: describePerson(directory, this.#address) };
    const transfers = [...directory.transfers.values()].filter(
      ({ conversation }) => conversation === this.#address,
    );
    for (const message of [
      header,
      bannerFor(directory, this.#address),
      { kind: 'transfers', transfers } as const,
    ])
      if (this.#isNew(message.kind, message)) this.#post(message);

    const avatars = [this.#address, identity.account].map((address) => ({
      ...avatarOf(directory, address),
      hash: directory.profiles.get(address)?.avatar,
    }));
    if (!this.#isNew('avatars', avatars)) return;
    this.#inTurn(async () => {
      const account = this.#account;
      const [theirs, own] = (await Promise.all(
        avatars.map(async ({ hash, ...avatarLook }) => ({
          ...avatarLook,
          picture: account && hash && (await avatarUrl(account, hash)),
        })),
      )) as [AvatarLook, AvatarLook];
      return { kind: 'avatars', theirs, own };
    });
  }

  #isNew(kind: string, value: unknown): boolean {
    const json = JSON.stringify(value);
    if (this.#told.get(kind) === json) return false;
    this.#told.set(kind, json);
    return true;
  }

  async #start(account: AccountHandle): Promise<ToPanel> {
    try {
      const [stored, firstUnread] = await Promise.all([
        account.draft(this.#address),
        account.firstUnread(this.#address),
      ]);
      const page = await pageAround(account, this.#address, firstUnread);
      return {
        kind: 'start',
        page,
        draft: this.#draft.start(stored),
        firstUnread: firstUnread?.id,
      };
    } catch (error) {
      this.#startFailed = true;
      throw error;
    }
  }

  #inTurn(make: () => ToPanel | Promise<ToPanel>): void {
    this.#queue = this.#queue.then(make).then((message) => this.#post(message), this.#report);
  }

  readonly #report = (error: unknown): void => {
    this.#post({ kind: 'error', text: toProblem(error).message });
  };

  #post(message: ToPanel): void {
    if (!this.#ready) return;
    this.#highlights.review(message);
    this.options.post(message);
  }
}
