import * as vscode from 'vscode';

/** Shows a spinner in the status bar while the task runs. */
export function withSpinner<Result>(title: string, task: () => Promise<Result>): Thenable<Result> {
  return vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title }, task);
}

/** Shows a notification while the task runs. Its button aborts the signal. */
export function withCancelButton<Result>(
  title: string,
  task: (signal: AbortSignal, progress: vscode.Progress<{ increment: number }>) => Promise<Result>,
): Thenable<Result> {
  const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
  return vscode.window.withProgress(options, (progress, token) => {
    const stop = new AbortController();
    token.onCancellationRequested(() => stop.abort());
    return task(stop.signal, progress);
  });
}

export function showDone(sentence: string, forMs = 5000): void {
  vscode.window.setStatusBarMessage(`$(check) ${sentence}`, forMs);
}
