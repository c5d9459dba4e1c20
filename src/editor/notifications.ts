import * as vscode from 'vscode';
import type { ChatMessage } from '../model/chat';
import { toProblem } from '../model/problem';
import type { Directory } from '../view/directory';
import { Notifier, type Notification } from '../view/notifier';
import { oneLine, plain } from '../view/plain-text';
import type { Panels } from './panels';

export function notifyOfMessages(directory: Directory, panels: Panels): vscode.Disposable {
  async function show({ message, text }: Notification): Promise<void> {
    if (vscode.workspace.getConfiguration('natter').get('openOnMessage') === true) {
      panels.showAside(message.conversation);
      if (vscode.window.state.focused) return;
    }
    const choice = await vscode.window.showInformationMessage(text, 'Open', 'Reply');
    if (choice === 'Open') panels.open(message.conversation);
    if (choice === 'Reply') await reply(directory, message);
  }

  return new Notifier(directory, {
    isInView: (address) => panels.isInView(address),
    show: (notification) => void show(notification),
  });
}

/** If sending fails, it asks again with the text still there. */
async function reply(directory: Directory, message: ChatMessage): Promise<void> {
  const { account } = directory;
  const { conversation } = message;
  let prompt = oneLine(message.body);
  let value: string | undefined;
  while (account) {
    const title = `Reply to ${oneLine(directory.nameOf(conversation), 60)}`;
    value = await vscode.window.showInputBox({ title, prompt, value, ignoreFocusOut: true });
    if (!value?.trim()) return;
    try {
      await account.send(conversation, value);
      account.markRead(conversation, message.id).catch(() => undefined);
      return;
    } catch (error) {
      prompt = plain(`Not sent. ${toProblem(error).message}`);
    }
  }
}
