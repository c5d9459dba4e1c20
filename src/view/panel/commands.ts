import type { AccountHandle } from '../../account/handle';
import type { ChatMessage } from '../../model/messages/chat';
import type { PanelUpdate, TextFile } from '../../model/panel/panel';
import { pageAround, type Listed } from './pages';

export type PanelCommand = (account: AccountHandle) => Promise<PanelUpdate | undefined>;

/** The editor's commands for a panel. They wait if the panel is still loading. */
export class PanelCommands {
  constructor(
    private readonly listed: Listed,
    private readonly onceStarted: (command: PanelCommand) => void,
    /** Opens a thread beside the conversation, and gives its commands. */
    private readonly openThread: (root: string) => PanelCommands | undefined,
  ) {}

  /** Adds words to the composer's text box, for the user to review and send. */
  compose(text: string, replyTo?: string): void {
    this.#add({ text }, replyTo);
  }

  /** Adds a card to the composer, and stages any file that goes with it. */
  share(text: string, replyTo?: string, file?: TextFile): void {
    this.#add({ text, isCard: true, file }, replyTo);
  }

  goTo(id: string): void {
    this.onceStarted(async (account) => this.#goTo(account, await account.message(id)));
  }

  /** Goes to a message, and opens its thread beside it. */
  showThread(id: string): void {
    this.goTo(id);
    this.onceStarted(() => Promise.resolve(void this.openThread(id)));
  }

  /** Goes to the first unread mention, or else to the first unread message. */
  goToUnread(): void {
    this.onceStarted(async (account) => {
      const { address } = this.listed;
      const mention = await account.firstUnread(address, { onlyMentions: true });
      if (mention) return this.#goTo(account, mention);
      const first = await account.firstUnread(address);
      if (!first) return { kind: 'focus' };
      if (first.isFolded) return this.#goTo(account, first);
      return { kind: 'unread', id: first.id, page: await pageAround(account, this.listed, first) };
    });
  }

  find(): void {
    this.onceStarted(() => Promise.resolve({ kind: 'open-find' }));
  }

  #add(added: { text: string; isCard?: boolean; file?: TextFile }, replyTo?: string): void {
    this.onceStarted(async (account) => {
      const message = replyTo === undefined ? undefined : await account.message(replyTo);
      const thread = await this.#threadFor(account, message);
      if (!thread) return { kind: 'compose', ...added, replyTo: message };
      thread.#add(added, replyTo);
      return undefined;
    });
  }

  async #goTo(account: AccountHandle, message: ChatMessage): Promise<PanelUpdate | undefined> {
    const { id } = message;
    const thread = await this.#threadFor(account, message);
    if (!thread)
      return { kind: 'around', id, page: await pageAround(account, this.listed, message) };
    thread.goTo(id);
    return undefined;
  }

  /** Opens the thread of a message that the conversation itself does not show. */
  async #threadFor(
    account: AccountHandle,
    message: ChatMessage | undefined,
  ): Promise<PanelCommands | undefined> {
    const { isFolded, inThreadOf } = message ?? {};
    if (!isFolded || inThreadOf === undefined || this.listed.thread !== undefined) return undefined;
    // Damage may have taken the root.
    const root = await account.message(inThreadOf).catch(() => undefined);
    return root && this.openThread(root.id);
  }
}
