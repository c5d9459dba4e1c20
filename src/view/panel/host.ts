import type { AccountHandle } from '../../account/handle';
import type { ChatMessage } from '../../model/messages/chat';
import type { PanelIdentity } from '../../model/panel/panel';
import { toProblem } from '../../model/problem';
import { isShownIn } from '../../model/threads/thread';
import type { Directory, DirectoryEvent } from '../directory';
import type { Rules } from '../notifications/rules';
import { PanelOccupants } from '../rooms/panel-occupants';
import { DraftSaver } from '../sending/draft-saver';
import { Typing } from '../sending/typing';
import { ChangeBatcher } from './change-batcher';
import { PanelCommands, type PanelCommand } from './commands';
import { messagesIn, PanelHighlights } from './highlights';
import { pageAround, type Listed } from './pages';
import type { PanelContext } from './request';
import { handlerOf, readRequest, type FromPanel, type ToPanel } from './requests';
import { Surroundings } from './surroundings';

export interface PanelHostOptions extends Pick<
  PanelContext,
  'directory' | 'run' | 'workspace' | 'settings' | 'place' | 'threads' | 'confirm' | 'thread'
> {
  identity: PanelIdentity;
  locale: string;
  post: (message: ToPanel) => void;
  rules: Rules;
  /** For a thread's pane: the conversation's, which shows the header and knows the people. */
  parent?: PanelHost;
  /** The user has written in the panel. */
  onUse?: () => void;
  /** Shows an error that came after the pane has gone. */
  onLateError?: (text: string) => void;
}

/** The host's side of one pane, a conversation's or a thread's: it answers requests, and posts changes. */
export class PanelHost {
  readonly commands: PanelCommands;
  readonly #waitingCommands: PanelCommand[] = [];
  readonly #highlights: PanelHighlights;
  readonly #listed: Listed;
  readonly #directory: Directory;
  readonly #draft: DraftSaver;
  readonly #typing: Typing;
  readonly #occupants: PanelOccupants;
  readonly #surroundings: Surroundings | undefined;
  readonly #changes = new ChangeBatcher((changed) => this.#enqueue(() => changed));
  readonly #subscription: { dispose(): void };
  /** The account whose messages the panel is showing. */
  #account: AccountHandle | undefined;
  #ready = false;
  #isDisposed = false;
  #startFailed = false;
  #hasStarted = false;
  /** A command came before the first page, and may lead away from it. Until then nothing counts as seen. */
  #isDiverted = false;
  #inView = false;
  #wantsFocus = false;
  /** Pages and changes are posted through one queue, so that no change is lost between two pages. */
  #queue: Promise<void> = Promise.resolve();

  constructor(private readonly options: PanelHostOptions) {
    const { identity, thread, directory, parent, threads } = options;
    const { address } = identity;
    const post = (message: ToPanel): void => this.#post(message);
    this.#listed = { address, thread };
    this.#directory = directory;
    const onceStarted = (command: PanelCommand): void => {
      this.#waitingCommands.push(command);
      if (!this.#hasStarted) this.#setDiverted(true);
      this.#runCommands();
    };
    this.commands = new PanelCommands(this.#listed, onceStarted, (root) => threads.open(root));
    this.#highlights = new PanelHighlights(options.rules, options.post);
    this.#draft = new DraftSaver(async (text) => {
      const account = this.#account;
      try {
        await account?.saveDraft(address, text, thread);
        return account !== undefined;
      } catch (error) {
        this.#report(error);
        return false;
      }
    });
    this.#typing = parent
      ? parent.#typing
      : new Typing((state) => {
          this.#account?.setChatState(address, state).catch(() => undefined);
        });
    this.#occupants = parent ? parent.#occupants : new PanelOccupants({ directory, address, post });
    const postOnceRead = (read: PanelCommand): void =>
      this.#enqueue(async () => this.#account && read(this.#account));
    this.#surroundings = parent
      ? undefined
      : new Surroundings({ directory, address, post, postOnceRead });
    this.#subscription = directory.listen((event) => this.#changed(event));
  }

  get inView(): boolean {
    return this.#inView;
  }

  set inView(inView: boolean) {
    if (inView !== this.#inView && !this.options.parent) this.#typing.viewed(inView);
    this.#inView = inView;
    this.#postView();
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

  /** Also works after `dispose`, for what the page had posted before it heard of that. */
  receive(input: unknown): void {
    const message = readRequest(input);
    if (message?.kind === 'draft' || message?.kind === 'send') this.options.onUse?.();
    if (message?.kind === 'ready') this.#begin();
    else if (message?.kind === 'draft' && !this.#account) this.#draft.set(message.text);
    else if (message && this.#account) this.#answer(message, this.#account);
    if (this.#isDisposed) this.#draft.flush();
  }

  /** `isForGood`: the tab is closing, rather than turning to something else. */
  dispose(isForGood = true): void {
    this.#draft.finish();
    if (!this.options.parent) this.#typing.closed(isForGood);
    this.#changes.drop();
    this.#subscription.dispose();
    this.#highlights.dispose();
    this.#isDisposed = true;
    this.#ready = false;
  }

  #answer(message: FromPanel, account: AccountHandle): void {
    const handler = handlerOf(message);
    const answer = async (): Promise<ToPanel | undefined> =>
      handler.handle(message, {
        ...this.options,
        account,
        address: this.#listed.address,
        person: this.options.identity,
        inView: this.#inView && !this.#isDiverted,
        commands: this.commands,
        draft: this.#draft,
        typing: this.#typing,
        occupants: this.#occupants,
        post: (update) => this.#post(update),
      });
    if (handler.isOrdered) this.#enqueue(answer);
    else
      answer().then(
        (reply) => this.#post(reply),
        (error: unknown) => {
          this.#report(error);
          if (this.#isDisposed && message.kind === 'file')
            this.options.onLateError?.(toProblem(error).message);
        },
      );
  }

  /** The pane is in the page, or the page has loaded again after being moved to another window. */
  #begin(): void {
    const { identity, locale, parent } = this.options;
    if (this.#isDisposed) return;
    this.#draft.flush();
    this.#ready = true;
    this.#account = undefined;
    this.#surroundings?.reset();
    if (!parent) this.#occupants.begin();
    this.#post({ kind: 'identity', identity, locale });
    this.#postView();
    this.settingsChanged();
    this.#changed({ kind: 'account-state' });
    if (this.#wantsFocus) this.focus();
  }

  #changed(event: DirectoryEvent): void {
    if (!this.#ready) return;
    const { address } = this.#listed;
    if (event.kind === 'messages') {
      const ours = ({ conversation }: ChatMessage): boolean => conversation === address;
      const added = event.added.filter(ours);
      const updated = event.updated.filter(ours);
      const removed = event.removed.filter(ours).map(({ id }) => id);
      if (added.length + updated.length + removed.length > 0)
        this.#changes.add({ kind: 'changed', added, updated, removed });
      if (removed.includes(this.#listed.thread ?? '')) this.options.threads.close();
      return this.#surroundings?.changed(event);
    }
    this.#reloadFor(event);
    this.#runCommands();
    if (!this.#surroundings) return;
    this.#surroundings.changed(event);
    this.#occupants.changed(event);
    const isNewLogin = event.kind === 'account-state' || event.kind === 'connection';
    if (isNewLogin && this.#directory.connection.status === 'online')
      this.#account?.lookUp(address).catch(() => undefined);
  }

  /** Reads the messages again, if the event calls for that. */
  #reloadFor(event: DirectoryEvent): void {
    const { account, accountState } = this.#directory;
    if (account !== this.#account) {
      this.#draft.flush();
      this.#account = account;
      this.#surroundings?.reset();
      this.#enqueue(() => (account ? this.#start(account) : { kind: 'unavailable' }));
    } else if (account && event.kind === 'cleared' && event.address === this.#listed.address) {
      this.#changes.drop();
      this.#draft.discard();
      if (this.options.parent) this.options.threads.close();
      else this.#enqueue(() => this.#start(account));
    } else if (
      account &&
      this.#startFailed &&
      !accountState.problem &&
      ['account-state', 'reload'].includes(event.kind)
    ) {
      this.#startFailed = false;
      this.#enqueue(() => this.#start(account));
    } else if (account && event.kind === 'reload') {
      this.#enqueue(async () => ({
        kind: event.isAnywhere ? 'newest' : 'refresh',
        page: await pageAround(account, this.#listed),
      }));
    }
  }

  /** Commands are queued behind the first page. */
  #runCommands(): void {
    const account = this.#account;
    if (!account) return;
    const commands = this.#waitingCommands.splice(0);
    for (const command of commands) this.#enqueue(() => command(account));
    if (commands.length > 0 && this.#isDiverted)
      this.#queue = this.#queue.then(() => this.#setDiverted(false));
  }

  #setDiverted(isDiverted: boolean): void {
    this.#isDiverted = isDiverted;
    this.#postView();
  }

  #postView(): void {
    this.#post({ kind: 'view', inView: this.#inView && !this.#isDiverted });
  }

  async #start(account: AccountHandle): Promise<ToPanel | undefined> {
    const { address, thread } = this.#listed;
    const { anchor } = this.options.place;
    const stored = (id: string | undefined): Promise<ChatMessage | undefined> | undefined =>
      id === undefined ? undefined : account.message(id).catch(() => undefined);
    try {
      const [draft, target, firstUnread, left, root] = await Promise.all([
        account.draft(address, thread),
        account.draftTarget(address, thread),
        account.firstUnread(address, { thread, isFolded: false }),
        stored(anchor?.id),
        stored(thread),
      ]);
      // Its history was cleared while another conversation was in view.
      if (thread !== undefined && !root) {
        if (this.#ready) this.options.threads.close();
        return undefined;
      }
      const middle = left && isShownIn(thread, left) ? left : undefined;
      return {
        kind: 'start',
        page: await pageAround(account, this.#listed, middle ?? firstUnread),
        draft: this.#draft.start(draft),
        target,
        firstUnread: firstUnread?.id,
        anchor: middle && anchor,
        root,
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
    if (message?.kind === 'error' && message.unsent !== undefined && this.#isDisposed)
      this.options.onLateError?.(message.text);
    this.#hasStarted ||= message?.kind === 'start';
    if (!message || !this.#ready) return;
    this.#occupants.review(messagesIn(message));
    this.#highlights.review(message);
    this.options.post(message);
  }
}
