import * as vscode from 'vscode';
import type { ChatMessage } from '../model/chat';
import type { Directory } from '../view/directory';
import { Notifier, type Notification } from '../view/notifier';
import { labelOf } from '../view/person';
import { oneLine } from '../view/plain-text';
import { ask } from './ask';
import type { Panels } from './panels';

export function notifyOfMessages(directory: Directory, panels: Panels): vscode.Disposable {
  async function show({ message, text }: Notification): Promise<void> {
    if (vscode.workspace.getConfiguration('natter').get('openOnMessage') === true) {
      panels.showAside(message.conversation);
      if (vscode.window.state.focused) return;
    }
    const buttons = message.type === 'headline' ? ['Open'] : ['Open', 'Reply'];
    const choice = await vscode.window.showInformationMessage(text, ...buttons);
    if (choice === 'Open') panels.open(message.conversation);
    if (choice === 'Reply') await reply(directory, message);
  }

  return new Notifier(directory, {
    isInView: (address) => panels.isInView(address),
    show: (notification) => void show(notification),
  });
}

async function reply(directory: Directory, { conversation, id, body }: ChatMessage): Promise<void> {
  const { account } = directory;
  if (!account) return;
  await ask({
    title: `Reply to ${labelOf(directory, conversation)}`,
    prompt: oneLine(body),
    // If sending fails, the box stays open with the text still in it.
    async check(text) {
      await account.send(conversation, text, id);
      account.markRead(conversation, id).catch(() => undefined);
    },
  });
}
