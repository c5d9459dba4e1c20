import type { AccountHandle } from '../../account/handle';
import type { PanelUpdate } from '../../model/panel/panel';
import { pageAround } from './pages';

export type PanelCommand = (account: AccountHandle) => Promise<PanelUpdate>;

/** The editor's commands for a panel. They wait if the panel is still loading. */
export class PanelCommands {
  constructor(
    private readonly address: string,
    private readonly onceStarted: (command: PanelCommand) => void,
  ) {}

  /** Adds text to the composer, for the user to review and send. */
  compose(text: string, replyTo?: string): void {
    this.onceStarted(async (account) => ({
      kind: 'compose',
      text,
      replyTo: replyTo === undefined ? undefined : await account.message(replyTo),
    }));
  }

  goTo(id: string): void {
    this.onceStarted(async (account) => ({
      kind: 'around',
      id,
      page: await pageAround(account, this.address, await account.message(id)),
    }));
  }

  /** Goes to the first unread mention, or else to the first unread message. */
  goToUnread(): void {
    this.onceStarted(async (account) => {
      const mention = await account.firstUnread(this.address, { onlyMentions: true });
      if (mention)
        return {
          kind: 'around',
          id: mention.id,
          page: await pageAround(account, this.address, mention),
        };
      const first = await account.firstUnread(this.address);
      if (!first) return { kind: 'focus' };
      return { kind: 'unread', id: first.id, page: await pageAround(account, this.address, first) };
    });
  }

  find(): void {
    this.onceStarted(() => Promise.resolve({ kind: 'open-find' }));
  }
}
