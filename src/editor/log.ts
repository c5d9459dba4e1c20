import * as vscode from 'vscode';
import type { Log } from '../model/log';

const TRACE = 'natter.traceStanzas';

export function channelLog(channel: vscode.LogOutputChannel): Log & vscode.Disposable {
  const writer = (level: 'info' | 'warn') => (line: string) => {
    try {
      channel[level](line);
    } catch {
      // The editor closes the channel while the account is still closing.
    }
  };
  const tracer = (): Log['stanza'] =>
    vscode.workspace.getConfiguration().get(TRACE) === true ? writer('info') : undefined;
  const changes = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration(TRACE)) log.stanza = tracer();
  });
  const log = {
    info: writer('info'),
    warn: writer('warn'),
    stanza: tracer(),
    dispose: (): void => void changes.dispose(),
  };
  return log;
}
