import * as vscode from 'vscode';
import type { ChatMessage } from '../../model/messages/chat';
import { shownText } from '../../model/text/shown';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import { Notifier, type Notification } from '../../view/notifications/notifier';
import type { Rules } from '../../view/notifications/rules';
import { labelOf } from '../../view/people/person';
import { oneLine } from '../../view/plain-text';
import { ask } from '../ask';
import type { Panels } from '../panel/panels';

export function notifyOfMessages(
  directories: Directories,
  panels: Panels,
  rules: Rules,
): vscode.Disposable {
  async function show(directory: Directory, { message, text }: Notification): Promise<void> {
    const identity = { account: directory.address, address: message.conversation };
    if (vscode.workspace.getConfiguration('natter').get('openOnMessage') === true) {
      panels.showWithoutFocus(identity);
      if (vscode.window.state.focused) return;
    }
    const [open, answer] = [vscode.l10n.t('Open'), vscode.l10n.t('Reply')];
    const buttons = message.type === 'headline' || message.invitation ? [open] : [open, answer];
    const choice = await vscode.window.showInformationMessage(text, ...buttons);
    if (choice === open) panels.open(identity);
    if (choice === answer) await reply(directory, message);
  }

  // Every window keeps count, so that the summary can appear in whichever window the user is in by then.
  return directories.forEach(
    (directory) =>
      new Notifier(directory, {
        rules,
        isSilenced: () => directories.state.isSilenced,
        showSummary: (text) => void (directories.state.isLastUsed && showSummary(text)),
        isInView: (address) => panels.isInView({ account: directory.address, address }),
        show: (notification) =>
          void (directories.state.isLastUsed && show(directory, notification)),
      }),
  );
}

async function showSummary(text: string): Promise<void> {
  if (await vscode.window.showInformationMessage(text, vscode.l10n.t('Next Unread')))
    await vscode.commands.executeCommand('natter.nextUnread');
}

async function reply(directory: Directory, message: ChatMessage): Promise<void> {
  const { conversation, id } = message;
  const { account } = directory;
  if (!account) return;
  await ask({
    title: vscode.l10n.t('Reply to {0}', labelOf(directory, conversation)),
    prompt: oneLine(shownText(message)),
    // If sending fails, the box stays open with the text still in it.
    async check(text) {
      await account.send(conversation, text, { inThreadOf: id });
      account.markRead(conversation, id).catch(() => undefined);
    },
  });
}
