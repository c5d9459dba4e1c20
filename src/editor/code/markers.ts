/** Keeps the marks of discussed code in step with the files and the conversations. */
import * as vscode from 'vscode';
import { pathFrom } from '../../code/workspace';
import { language } from '../../model/l10n';
import { Discussions, type Discussion } from '../../view/code/discussions';
import { marksOf, threadsOf } from '../../view/code/markers';
import type { Directories } from '../../view/directories';
import type { CommentThreads } from './comment-threads';
import { toPlace, WORKSPACE } from './workspace';

const SETTING = 'natter.markDiscussedCode';
/** The editor draws a file first, and moves the threads itself while the user types. */
const DELAY_MS = 200;

function isMarked({ uri }: vscode.TextDocument): boolean {
  return (
    vscode.workspace.getConfiguration().get(SETTING) === true &&
    WORKSPACE.folders().some((folder) => pathFrom(folder, toPlace(uri)))
  );
}

export function markDiscussedCode(
  directories: Directories,
  threads: CommentThreads,
): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const discussions = new Discussions(directories, WORKSPACE, () => changed.fire());
  const discussionsIn = async (document: vscode.TextDocument): Promise<Discussion[]> =>
    isMarked(document) ? discussions.in(toPlace(document.uri), () => document.getText()) : [];

  let timer: NodeJS.Timeout | undefined;
  let drawing = Promise.resolve();
  /** The documents whose threads are as they should be. */
  const drawn = new Set<vscode.TextDocument>();
  const edited = new WeakSet<vscode.TextDocument>();
  async function draw(): Promise<void> {
    timer = undefined;
    const visible = vscode.window.visibleTextEditors.map(({ document }) => document);
    for (const document of new Set([...visible, ...threads.documents])) {
      if (drawn.has(document)) continue;
      drawn.add(document);
      // It was read from disk again, perhaps from another commit.
      if (edited.delete(document) && !document.isDirty) discussions.forget(toPlace(document.uri));
      const all = threadsOf(await discussionsIn(document));
      if (!document.isClosed) threads.show(document, all);
    }
  }
  function drawSoon(): void {
    timer ??= setTimeout(() => void (drawing = drawing.then(draw, draw)), DELAY_MS);
  }

  let offered: boolean | undefined;
  function redraw(): void {
    const isOffered =
      directories.all.length > 0 && vscode.workspace.getConfiguration().get(SETTING) === true;
    if (isOffered !== offered) threads.offerIn(isOffered ? isMarked : () => false);
    offered = isOffered;
    drawn.clear();
    drawSoon();
  }
  redraw();

  return vscode.Disposable.from(
    changed,
    discussions,
    { dispose: () => clearTimeout(timer) },
    changed.event(redraw),
    directories.listen(({ kind }) => ['redraw', 'encryption'].includes(kind) && redraw()),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration(SETTING) && changed.fire(),
    ),
    vscode.workspace.onDidRenameFiles(() => discussions.filesChanged()),
    vscode.workspace.onDidChangeWorkspaceFolders(() => discussions.filesChanged()),
    vscode.window.onDidChangeVisibleTextEditors(drawSoon),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length === 0) return;
      edited.add(document);
      if (drawn.delete(document)) drawSoon();
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      drawn.delete(document);
      // A change of language is reported as a close too.
      if (!document.isClosed) return drawSoon();
      threads.show(document, []);
      discussions.forget(toPlace(document.uri));
    }),
    vscode.languages.registerCodeLensProvider('*', {
      onDidChangeCodeLenses: changed.event,
      provideCodeLenses: async (document) =>
        marksOf(await discussionsIn(document), language()).map(
          ({ line, title, tooltip, target }) =>
            new vscode.CodeLens(new vscode.Range(line, 0, line, 0), {
              title: `$(comment-discussion)\u00a0${title}`,
              tooltip,
              command: 'natter.showMessage',
              arguments: [target.address, target.id, target.account],
            }),
        ),
    }),
  );
}
