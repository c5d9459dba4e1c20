import * as vscode from 'vscode';
import type { CodeComment, CodeThread } from '../../view/code/markers';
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
  model?: CodeThread;
  /** The comments as they were last given to the editor. */
  comments?: string;
}

/** Natter's threads in the editor's Comments API. */
export class CommentThreads implements vscode.Disposable {
  readonly #controller = vscode.comments.createCommentController('natter.code', 'Natter');
  readonly #byDocument = new Map<vscode.TextDocument, Map<string, Shown>>();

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
    const all = [...this.#byDocument.values()].flatMap((shown) => [...shown.values()]);
    return all.find((one) => one.thread === thread)?.model;
  }

  /** Changes only what differs, so that a thread keeps its fold and what is being typed in it. */
  show(document: vscode.TextDocument, models: CodeThread[]): void {
    const before = this.#byDocument.get(document) ?? new Map<string, Shown>();
    const now = new Map<string, Shown>();
    for (const model of models) {
      const range = document.validateRange(
        new vscode.Range(model.start, 0, model.end - 1, Number.MAX_SAFE_INTEGER),
      );
      const comments = model.comments.map((comment) => this.#toComment(model, comment));
      const shown = before.get(model.key) ?? {
        thread: this.#controller.createCommentThread(document.uri, range, comments),
        comments: JSON.stringify(comments),
      };
      now.set(model.key, update(shown, model, range, comments));
    }
    for (const [key, { thread }] of before) if (!now.has(key)) thread.dispose();
    if (now.size > 0) this.#byDocument.set(document, now);
    else this.#byDocument.delete(document);
  }

  dispose(): void {
    this.#controller.dispose();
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

function update(
  { thread, ...before }: Shown,
  model: CodeThread,
  range: vscode.Range,
  comments: ShownComment[],
): Shown {
  const { title, isResolved, startsUnfolded } = model;
  const written = JSON.stringify(comments);
  const hasPatch = comments.some(({ patch }) => patch);
  if (written !== before.comments) thread.comments = comments;
  thread.range = range;
  thread.label = title;
  thread.contextValue = (isResolved ? 'resolved' : 'open') + (hasPatch ? ' patch' : '');
  if (isResolved !== before.model?.isResolved) {
    thread.state = isResolved ? Resolved : Unresolved;
    thread.collapsibleState = (before.model ? !isResolved : startsUnfolded) ? Expanded : Collapsed;
  }
  return { thread, model, comments: written };
}
