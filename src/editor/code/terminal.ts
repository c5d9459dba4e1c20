/** Share Last Command. The editor gives a command's output only to those who read it from its start. */
import * as vscode from 'vscode';
import { CommandRecorder, shareCommand, type Run } from '../../code/last-command';
import { badInput } from '../../model/problem';
import { register, type CommandContext } from '../command';
import type { Panels } from '../panel/panels';
import { pickRecipient } from '../people/pick-address';
import { copiedBy } from './clipboard';
import { WORKSPACE } from './workspace';

export function installLastCommand(context: CommandContext, panels: Panels): vscode.Disposable {
  const recorders = new Map<vscode.Terminal, CommandRecorder>();

  async function lastRun(): Promise<Run> {
    const terminal = vscode.window.activeTerminal;
    if (!terminal)
      throw badInput(vscode.l10n.t('No terminal is open. Run a command in one first.'));
    const run = await recorders
      .get(terminal)
      ?.last(() => copiedBy('workbench.action.terminal.copyLastCommandOutput'));
    if (run) return run;
    throw badInput(
      terminal.shellIntegration
        ? vscode.l10n.t('Natter has seen no command in this terminal yet. Run one first.')
        : vscode.l10n.t(
            'This terminal has no shell integration, so its commands cannot be read. Select the text and use Share Terminal Selection.',
          ),
    );
  }

  return vscode.Disposable.from(
    vscode.window.onDidStartTerminalShellExecution(({ terminal, execution }) => {
      const recorder = recorders.get(terminal) ?? new CommandRecorder();
      recorders.set(terminal, recorder);
      recorder.start(execution.commandLine.value, execution.read());
    }),
    vscode.window.onDidEndTerminalShellExecution(({ terminal, execution, exitCode }) =>
      recorders.get(terminal)?.end(execution.commandLine.value, exitCode),
    ),
    vscode.window.onDidCloseTerminal((terminal) => recorders.delete(terminal)),
    register({
      async shareLastCommand(to, via) {
        const { text, file } = await shareCommand(WORKSPACE, await lastRun());
        const identity = await pickRecipient(context, vscode.l10n.t('Share Last Command'), to, via);
        if (identity) panels.open(identity).share(text, undefined, file);
      },
    }),
  );
}
