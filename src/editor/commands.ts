import * as vscode from 'vscode';
import type { ThisWindow } from '../windows/this-window';
import { accountCommands } from './account-commands';
import { attentionCommands } from './attention-commands';
import { backupCommands } from './backup-commands';
import { talkAboutCode } from './code-talk';
import { register, type CommandContext } from './command';
import { contactCommands } from './contact-commands';
import { conversationCommands } from './conversation-commands';
import { encryptionCommands } from './encryption-commands';
import { fileCommands } from './file-commands';
import { moderationCommands } from './moderation-commands';
import type { Panels } from './panels';
import { personCommands } from './person-commands';
import { profileCommands } from './profile-commands';
import { remoteCommands } from './remote-commands';
import { roomCommands } from './room-commands';
import { searchCommands } from './search-commands';
import { textCommands } from './text-commands';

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
    ...contactCommands(context),
    ...profileCommands(context),
    ...roomCommands(context, panels),
    ...moderationCommands(context, panels),
    ...remoteCommands(context, panels),
    ...searchCommands(context, panels),
    ...attentionCommands(context, panels),
    ...encryptionCommands(context, panels),
    ...backupCommands(context),
    showLog: () => log.show(),
  });
  return vscode.Disposable.from(commands, text.subscription, talkAboutCode(context, panels));
}
