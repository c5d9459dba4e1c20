import type * as vscode from 'vscode';
import type { Log } from '../model/log';

/** The editor closes the channel while the account is still closing, and then it throws. */
export function channelLog(channel: vscode.LogOutputChannel): Log {
  const writer = (level: keyof Log) => (line: string) => {
    try {
      channel[level](line);
    } catch {
      // There is nowhere left to say it.
    }
  };
  return { info: writer('info'), warn: writer('warn') };
}
