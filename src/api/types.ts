import type { Registration } from '../handlers/dispatcher';
import type { Guard } from '../handlers/guards';
import type { ChatMessage } from '../model/messages/chat';

export interface AccountMessage extends ChatMessage {
  /** The address of the user's account that has it. */
  account: string;
}

/** What Natter's `activate()` gives other extensions. It works while `natter.allowExtensions` is on. */
export interface NatterApi {
  /** It goes up when something is added. Nothing is taken away. */
  readonly version: number;
  /** The addresses that are signed in. */
  accounts(): Promise<string[]>;
  /** Resolves once the message is on disk. `account` is needed if several could send it. */
  send(to: string, body: string, options?: { account?: string }): Promise<AccountMessage>;
  /**
   * Runs for each new message that matches. Of the handlers with this name, such as
   * `publisher.extension.purpose`, only one window's runs for a message.
   */
  onMessage(
    name: string,
    guards: Guard<AccountMessage>[],
    handler: (message: AccountMessage) => unknown,
  ): Registration;
}
