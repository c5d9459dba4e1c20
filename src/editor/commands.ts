import * as vscode from 'vscode';
import type { ThisWindow } from '../windows/this-window';
import { agentCommands } from './agents/commands';
import { backupCommands } from './backup/commands';
import { installCodeSharing } from './code/install';
import { register, type CommandContext } from './command';
import { encryptionCommands } from './encryption/commands';
import { fileCommands } from './files/commands';
import { remoteCommands } from './forms/remote-commands';
import { historyCommands } from './history/commands';
import { conversationCommands } from './messages/conversation-commands';
import { messageCommands } from './messages/message-commands';
import { textCommands } from './messages/text-commands';
import { notificationCommands } from './notifications/commands';
import type { Panels } from './panel/panels';
import { contactCommands } from './people/contact-commands';
import { personCommands } from './people/person-commands';
import { profileCommands } from './people/profile-commands';
import { roomCommands } from './rooms/commands';
import { moderationCommands } from './rooms/moderation-commands';
import { searchCommands } from './search/commands';
import { accountCommands } from './sign-in/commands';

export interface CommandOptions extends CommandContext {
  thisWindow: ThisWindow;
  panels: Panels;
  log: vscode.LogOutputChannel;
}

export function registerCommands({
  thisWindow,
  panels,
  log,
  ...context
}: CommandOptions): vscode.Disposable {
  const text = textCommands();
  const commands = register({
    ...text.commands,
    ...fileCommands(context, panels),
    ...personCommands(context, panels),
    ...accountCommands(context, thisWindow),
    ...conversationCommands(context, panels),
    ...messageCommands(context, panels),
    ...contactCommands(context),
    ...profileCommands(context),
    ...roomCommands(context, panels),
    ...moderationCommands(context, panels),
    ...remoteCommands(context, panels),
    ...historyCommands(context, panels),
    ...searchCommands(context, panels),
    ...notificationCommands(context, panels),
    ...encryptionCommands(context, panels),
    ...backupCommands(context),
    ...agentCommands(context, panels),
    showLog: () => log.show(),
  });
  return vscode.Disposable.from(commands, text.subscription, installCodeSharing(context, panels));
}
