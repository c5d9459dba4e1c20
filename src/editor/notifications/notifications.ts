import * as vscode from 'vscode';
import type { ChatMessage } from '../../model/messages/chat';
import { shownText } from '../../model/text/shown';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import { sendTyped } from '../../view/notifications/everyone';
import { Notifier, type Notification } from '../../view/notifications/notifier';
import type { Rules } from '../../view/notifications/rules';
import { showOnSystem, toSystemNotice } from '../../view/notifications/system';
import { labelOf } from '../../view/people/person';
import { oneLine } from '../../view/plain-text';
import { ask, confirm } from '../ask';
import type { Panels } from '../panel/panels';
import { readSystemNotices } from '../settings';

const UNREACHABLE = 'systemNotificationsFail';

export function notifyOfMessages(
  directories: Directories,
  panels: Panels,
  rules: Rules,
  state: vscode.Memento,
): vscode.Disposable {
  async function show(directory: Directory, notification: Notification): Promise<void> {
    const { message, text } = notification;
    if (!directories.state.isAnyFocused) void tellSystem(notification, state);
    const identity = { account: directory.address, address: message.conversation };
    const opens = vscode.workspace.getConfiguration('natter').get('openOnMessage') === true;
    const isShown = opens && !message.isFolded && panels.showWithoutFocus(identity);
    if (isShown && vscode.window.state.focused) return;
    const [open, answer] = [vscode.l10n.t('Open'), vscode.l10n.t('Reply')];
    const buttons = message.type === 'headline' || message.invitation ? [open] : [open, answer];
    const choice = await vscode.window.showInformationMessage(text, ...buttons);
    const commands = choice === open ? panels.open(identity) : undefined;
    if (message.isFolded) commands?.goTo(message.id);
    if (choice === answer) await reply(directory, message);
  }

  // Every window keeps count, so that the summary can appear in whichever window the user is in by then.
  return directories.forEach(
    (directory) =>
      new Notifier(directory, {
        rules,
        isSilenced: () => directories.state.isSilenced,
        showSummary: (text) => void (directories.state.isLastUsed && showSummary(text)),
        isInView: (message) => panels.isInView(directory.address, message),
        show: (notification) =>
          void (directories.state.isLastUsed && show(directory, notification)),
      }),
  );
}

/** A system that cannot be reached is reported once, and again only after it has worked. */
async function tellSystem(notification: Notification, state: vscode.Memento): Promise<void> {
  const settings = readSystemNotices();
  if (!settings) return;
  const failure = await showOnSystem(toSystemNotice(notification, settings));
  if (state.get(UNREACHABLE, false) === (failure !== undefined)) return;
  void state.update(UNREACHABLE, failure !== undefined);
  if (failure === undefined) return;
  void vscode.window.showWarningMessage(
    vscode.l10n.t(
      "Natter cannot show the system's notifications, so messages are announced only in the editor. {0}",
      failure,
    ),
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
      await sendTyped({ account, directory, confirm }, conversation, text, { continues: id });
      account
        .markSeen(conversation, id, message.isFolded ? 'thread' : 'unfolded')
        .catch(() => undefined);
    },
  });
}
