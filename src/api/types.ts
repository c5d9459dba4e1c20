import type { Registration } from '../handlers/dispatcher';
import type { Guard } from '../handlers/guards';
import type { ChatMessage } from '../model/messages/chat';

export interface AccountMessage extends ChatMessage {
  /** The address of the user's account that the message belongs to. */
  account: string;
}

/** What Natter's `activate()` gives other extensions. It works while `natter.allowExtensions` is on. */
export interface NatterApi {
  /** Increases when something is added to the API. Nothing is ever removed. */
  readonly version: number;
  /** The addresses that are signed in. */
  accounts(): Promise<string[]>;
  /** Resolves once the message is on disk. `account` is needed if several accounts could send it. */
  send(to: string, body: string, options?: { account?: string }): Promise<AccountMessage>;
  /**
   * Runs `handler` for each new message that matches. If several windows register the same `name`, such
   * as `publisher.extension.purpose`, only one of them runs its handler for a message.
   */
  onMessage(
    name: string,
    guards: Guard<AccountMessage>[],
    handler: (message: AccountMessage) => unknown,
  ): Registration;
}
