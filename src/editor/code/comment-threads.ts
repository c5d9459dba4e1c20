import * as vscode from 'vscode';
import type { Lines } from '../../code/finding/follow';
import type { CodeComment, CodeThread } from '../../view/code/markers';
import { nearest } from '../../view/code/nearest';
import type { CommandContext } from '../command';
import { iconUri } from '../icon';

const { Collapsed, Expanded } = vscode.CommentThreadCollapsibleState;
const { Resolved, Unresolved } = vscode.CommentThreadState;

/** The editor gives a command the very object that it was given. */
export interface ShownComment extends vscode.Comment {
  patch: CodeComment['patch'];
}

interface Shown {
  thread: vscode.CommentThread;
  model: CodeThread;
  /** The comments as they were last given to the editor. */
  comments: string;
}

interface FileThreads {
  models: CodeThread[];
  shown: Map<string, Shown>;
}

const STEP_MS = 50;

function viewsOf(document: vscode.TextDocument): Lines[] {
  return vscode.window.visibleTextEditors
    .flatMap((editor) => (editor.document === document ? editor.visibleRanges : []))
    .map(({ start, end }) => ({ start: start.line, end: end.line + 1 }));
}

/** Natter's threads in the editor's Comments API. */
export class CommentThreads implements vscode.Disposable {
  readonly #controller = vscode.comments.createCommentController('natter.code', 'Natter');
  readonly #byDocument = new Map<vscode.TextDocument, FileThreads>();
  readonly #subscriptions = vscode.Disposable.from(
    this.#controller,
    vscode.window.onDidChangeVisibleTextEditors(() => this.#stepSoon()),
  );
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly context: CommandContext) {
    this.#controller.options = {
      prompt: vscode.l10n.t('Reply in the thread'),
      placeHolder: vscode.l10n.t('Write a message about these lines'),
    };
  }

  get documents(): vscode.TextDocument[] {
    return [...this.#byDocument.keys()];
  }

  /** Says which documents have the gutter's +. */
  offerIn(isOffered: (document: vscode.TextDocument) => boolean): void {
    this.#controller.commentingRangeProvider = {
      provideCommentingRanges: (document) =>
        isOffered(document) ? [new vscode.Range(0, 0, document.lineCount - 1, 0)] : [],
    };
  }

  modelOf(thread: unknown): CodeThread | undefined {
    const all = [...this.#byDocument.values()].flatMap(({ shown }) => [...shown.values()]);
    return all.find((one) => one.thread === thread)?.model;
  }

  /** Changes only what differs, so that a thread keeps its fold and what is being typed in it. */
  show(document: vscode.TextDocument, models: CodeThread[]): void {
    const shown = this.#byDocument.get(document)?.shown ?? new Map<string, Shown>();
    for (const [key, one] of shown) {
      const model = models.find((other) => other.key === key);
      if (model) shown.set(key, this.#updated(document, model, one));
      else if (shown.delete(key)) one.thread.dispose();
    }
    if (models.length > 0) this.#byDocument.set(document, { models, shown });
    else this.#byDocument.delete(document);
    this.#step();
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscriptions.dispose();
  }

  #stepSoon(): void {
    if (this.#byDocument.size === 0) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#step();
    }, STEP_MS);
  }

  /** Adds one thread to each file in view. The editor builds a widget for each, so all at once would freeze it. */
  #step(): void {
    for (const [document, { models, shown }] of this.#byDocument) {
      const views = viewsOf(document);
      const next = nearest(
        models.filter(({ key }) => !shown.has(key)),
        views,
      );
      if (next) {
        shown.set(next.key, this.#updated(document, next));
        this.#stepSoon();
      }

      // The editor would build them all at once when the file comes back into view.
      for (const [key, { thread, model }] of views.length === 0 ? shown : []) {
        if (thread.collapsibleState === Expanded || model.startsUnfolded) continue;
        shown.delete(key);
        thread.dispose();
      }
    }
  }

  #updated(document: vscode.TextDocument, model: CodeThread, before?: Shown): Shown {
    const { start, end, title, isResolved, startsUnfolded } = model;
    const range = document.validateRange(
      new vscode.Range(start, 0, end - 1, Number.MAX_SAFE_INTEGER),
    );
    const comments = model.comments.map((comment) => this.#toComment(model, comment));
    const written = JSON.stringify(comments);
    const thread =
      before?.thread ?? this.#controller.createCommentThread(document.uri, range, comments);
    if (before && written !== before.comments) thread.comments = comments;
    thread.range = range;
    thread.label = title;
    thread.contextValue =
      (isResolved ? 'resolved' : 'open') + (comments.some(({ patch }) => patch) ? ' patch' : '');
    if (isResolved !== before?.model.isResolved) {
      thread.state = isResolved ? Resolved : Unresolved;
      thread.collapsibleState = (before ? !isResolved : startsUnfolded) ? Expanded : Collapsed;
    }
    return { thread, model, comments: written };
  }

  #toComment(
    { target }: CodeThread,
    { author, from, text, sentAt, note, patch }: CodeComment,
  ): ShownComment {
    const { directories, icons } = this.context;
    return {
      // The editor shows a string as it is, and would read only a `MarkdownString` as Markdown.
      body: text,
      mode: vscode.CommentMode.Preview,
      author: { name: author, iconPath: iconUri(icons.of(directories.of(target.account), from)) },
      timestamp: new Date(sentAt),
      label: note,
      contextValue: patch && 'patch',
      patch,
    };
  }
}
