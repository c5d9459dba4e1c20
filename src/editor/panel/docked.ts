import * as vscode from 'vscode';
import type { Stage } from '../../view/panel/stage';
import type { Seat, SeatOptions } from './seat';
import { loadPage } from './webview';

const VIEW = 'natter.chat';

/** The view that the user can drag to a side bar or the bottom panel. It loads when it is first shown. */
export class Docked implements Seat, vscode.Disposable {
  readonly stage: Stage;
  readonly #subscriptions: vscode.Disposable;
  #view: vscode.WebviewView | undefined;
  /** The editor does not tell when a view has the focus, so the page does. The palette must not end that. */
  hadFocusLast = false;

  /** `onLoad` gets the page's state from before a reload. */
  constructor(
    private readonly options: SeatOptions,
    private readonly onLoad: (state: unknown) => void,
  ) {
    this.stage = options.makeStage((message) => void this.#view?.webview.postMessage(message));
    const leave = (): void => void (this.hadFocusLast = false);
    this.#subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider(
        VIEW,
        { resolveWebviewView: (view, { state }) => this.#load(view, state) },
        { webviewOptions: { retainContextWhenHidden: true } },
      ),
      vscode.window.onDidChangeActiveTextEditor((editor) => editor && leave()),
      vscode.window.onDidChangeTextEditorSelection(({ kind }) => kind !== undefined && leave()),
    );
  }

  get isVisible(): boolean {
    return this.#view?.visible ?? false;
  }

  get isActive(): boolean {
    return this.isVisible && this.hadFocusLast;
  }

  reveal(preserveFocus: boolean): void {
    if (this.#view) this.#view.show(preserveFocus);
    else void vscode.commands.executeCommand(`${VIEW}.focus`, { preserveFocus });
  }

  vacate(): void {
    this.stage.showInbox();
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }

  #load(view: vscode.WebviewView, state: unknown): void {
    const { extensionUri, onChange } = this.options;
    this.#view = view;
    view.onDidChangeVisibility(onChange);
    view.onDidDispose(() => {
      if (this.#view !== view) return;
      this.#view = undefined;
      this.stage.unloaded();
      onChange();
    });
    view.webview.onDidReceiveMessage((message) => this.stage.receive(message));
    loadPage(view.webview, extensionUri, 'docked');
    this.onLoad(state);
  }
}
