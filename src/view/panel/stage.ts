import * as v from 'valibot';
import { dropOldest } from '../../model/drop-oldest';
import type { ChatMessage } from '../../model/messages/chat';
import type { PanelIdentity } from '../../model/panel/panel';
import { FROM_PAGE, type FromPage, type SavedScene, type ToPage } from '../../model/panel/scene';
import type { Directories } from '../directories';
import { InboxHost } from '../notifications/inbox-host';
import type { PanelCommands } from './commands';
import { PanelHost, type PanelHostOptions } from './host';
import type { ThreadControls } from './request';
import { keyOf, type Visit, type Visits } from './visits';

export interface StageOptions extends Pick<
  PanelHostOptions,
  'locale' | 'run' | 'workspace' | 'settings' | 'rules' | 'confirm' | 'onUse' | 'onLateError'
> {
  directories: Directories;
  visits: Visits;
  post: (message: object) => void;
  onFocus: (kind: Exclude<FromPage['kind'], 'loaded'>) => void;
}

interface Pane<Host> {
  number: number;
  host: Host;
}

/** How many panes, the ones in view included, still get what the page has posted to them. */
const REACHABLE = 16;

const FROM_PANE = v.object({ pane: v.number() });
const ABOUT_PAGE = v.object({ kind: v.picklist(FROM_PAGE) });
const SAVED = v.object({
  account: v.optional(v.string()),
  address: v.optional(v.string()),
  isShared: v.optional(v.boolean()),
});

export function readSavedScene(state: unknown): { identity?: PanelIdentity; isShared: boolean } {
  const { account, address, isShared = false } = v.is(SAVED, state) ? state : {};
  return { identity: account && address ? { account, address } : undefined, isShared };
}

/** The host's side of one webview, which turns from one conversation to another without loading again. */
export class Stage {
  /** The conversation that is shown. Without one, the Inbox is. */
  identity: PanelIdentity | undefined;
  /** The next conversation that is opened takes this one's place. */
  isShared = true;
  readonly #hosts = new Map<number, PanelHost | InboxHost>();
  #main: Pane<PanelHost | InboxHost> | undefined;
  #thread: (Pane<PanelHost> & { root: string }) | undefined;
  #panes = 0;
  #isLoaded = false;
  #inView = false;
  #isCovered = false;

  constructor(private readonly options: StageOptions) {}

  get isEmpty(): boolean {
    return this.#main === undefined;
  }

  /** The root of the thread that hides the conversation, if one does. */
  get coveringThread(): string | undefined {
    return this.#isCovered ? this.#thread?.root : undefined;
  }

  shows(identity: PanelIdentity | undefined): boolean {
    if (!identity || !this.identity) return identity === this.identity && !this.isEmpty;
    return keyOf(identity) === keyOf(this.identity);
  }

  showInbox(): void {
    if (this.shows(undefined)) return;
    this.clear();
    this.#main = this.#add((post) => new InboxHost({ ...this.options, post }));
    this.#start(this.#main);
  }

  show(identity: PanelIdentity): PanelCommands {
    const visit = this.options.visits.begin(identity);
    const directory = this.options.directories.of(identity.account);
    // A thread must not hide what the user has come to read.
    const hasUnread = !!directory.conversations.get(identity.address)?.unread;
    if (this.shows(identity) && this.#main?.host instanceof PanelHost) {
      if (hasUnread && this.#isCovered) this.#closeThread(visit);
      return this.#main.host.commands;
    }
    if (hasUnread) visit.thread = undefined;
    this.clear();
    this.identity = identity;
    // A pane that has gone may still ask, and must not change what has replaced it.
    const isCurrent = (): boolean => this.#main === main;
    const threads: ThreadControls = {
      open: (root, takesFocus) => {
        const host = isCurrent()
          ? this.#openThread(root, visit, { ...shared, parent: main.host })
          : undefined;
        if (takesFocus) host?.focus();
        return host?.commands;
      },
      close: () => {
        if (isCurrent()) this.#closeThread(visit);
      },
      setCovering: (isCovering) => {
        if (isCurrent()) this.#isCovered = isCovering && this.#thread !== undefined;
      },
    };
    const shared = { ...this.options, identity, directory, threads };
    const main: Pane<PanelHost> = this.#add(
      (post) => new PanelHost({ ...shared, place: visit, post }),
    );
    this.#main = main;
    this.#start(main);
    if (visit.thread) threads.open(visit.thread.root);
    return main.host.commands;
  }

  /** The conversation stays here, and the next opens elsewhere. */
  keep(): void {
    this.isShared = false;
    this.#postScene();
  }

  /** Whether the user is looking at where this message of the conversation is shown. */
  isInView({ isFolded, inThreadOf }: Pick<ChatMessage, 'isFolded' | 'inThreadOf'> = {}): boolean {
    const isInThread = inThreadOf !== undefined && inThreadOf === this.#thread?.root;
    return this.#inView && (isInThread || (!isFolded && !this.#isCovered));
  }

  setInView(inView: boolean): void {
    this.#inView = inView;
    for (const host of this.#shown()) host.inView = inView;
  }

  hidden(): void {
    for (const host of this.#shown()) if (host instanceof PanelHost) host.hidden();
  }

  settingsChanged(): void {
    for (const host of this.#shown()) host.settingsChanged();
  }

  focus(): void {
    this.#main?.host.focus();
  }

  /** The page answers `still-focused` if it has the focus once it gets this. */
  checkFocus(): void {
    this.#post({ kind: 'has-focus' });
  }

  receive(input: unknown): void {
    if (v.is(FROM_PANE, input)) return this.#hosts.get(input.pane)?.receive(input);
    if (!v.is(ABOUT_PAGE, input)) return;
    if (input.kind !== 'loaded') return this.options.onFocus(input.kind);
    this.#isLoaded = true;
    this.#start(this.#main, this.#thread);
  }

  /** The page has gone, and another may load. */
  unloaded(): void {
    this.#isLoaded = false;
  }

  /** Shows nothing. `isForGood`: the user is done with the conversation, rather than turning to another. */
  clear(isForGood = false): void {
    this.#thread?.host.dispose(false);
    this.#main?.host.dispose(isForGood);
    this.#main = this.#thread = this.identity = undefined;
    this.#isCovered = false;
  }

  dispose(): void {
    this.clear(true);
  }

  #shown(): (PanelHost | InboxHost)[] {
    return [this.#main, this.#thread].flatMap((pane) => pane?.host ?? []);
  }

  #add<Host extends PanelHost | InboxHost>(
    make: (post: (message: object) => void) => Host,
  ): Pane<Host> {
    const pane = ++this.#panes;
    const host = make((message) => this.options.post({ ...message, pane }));
    // The conversation's own pane stays reachable, however many threads are opened beside it.
    const main = this.#main;
    if (main && this.#hosts.delete(main.number)) this.#hosts.set(main.number, main.host);
    dropOldest(this.#hosts.set(pane, host), REACHABLE);
    return { number: pane, host };
  }

  #openThread(
    root: string,
    visit: Visit,
    shared: Omit<PanelHostOptions, 'place' | 'post'>,
  ): PanelHost {
    if (this.#thread?.root === root) return this.#thread.host;
    this.#thread?.host.dispose(false);
    const place = (visit.thread = visit.thread?.root === root ? visit.thread : { root });
    const pane = this.#add((post) => new PanelHost({ ...shared, thread: root, place, post }));
    this.#thread = { ...pane, root };
    this.#start(pane);
    return pane.host;
  }

  #closeThread(visit: Visit): void {
    this.#thread?.host.dispose(false);
    this.#thread = visit.thread = undefined;
    this.#isCovered = false;
    this.#start();
  }

  /** The page draws a scene before it reads the next message, so new panes can begin at once. */
  #start(...panes: (Pane<PanelHost | InboxHost> | undefined)[]): void {
    this.#postScene();
    this.setInView(this.#inView);
    if (this.#isLoaded) for (const pane of panes) pane?.host.receive({ kind: 'ready' });
  }

  #postScene(): void {
    if (!this.#main) return;
    const saved: SavedScene = { ...this.identity, isShared: this.isShared };
    const thread = this.#thread && { pane: this.#thread.number, root: this.#thread.root };
    this.#post({ kind: 'scene', saved, main: this.#main.number, thread });
  }

  #post(message: ToPage): void {
    if (this.#isLoaded) this.options.post(message);
  }
}
