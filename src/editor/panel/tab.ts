import * as vscode from 'vscode';
import type { Stage } from '../../view/panel/stage';
import { chatColumn, CONVERSATION_VIEW, showsWork } from './columns';
import type { Seat, SeatOptions } from './seat';
import { loadPage } from './webview';

export class Tab implements Seat {
  readonly stage: Stage;

  static newPanel(title: string, preserveFocus: boolean): vscode.WebviewPanel {
    return vscode.window.createWebviewPanel(
      CONVERSATION_VIEW,
      title,
      { viewColumn: chatColumn(), preserveFocus },
      // Switching tabs then keeps the scroll position, and does not reload the page.
      { retainContextWhenHidden: true },
    );
  }

  constructor(
    private readonly panel: vscode.WebviewPanel,
    { extensionUri, makeStage, onChange }: SeatOptions,
    onClose: () => void,
  ) {
    const { webview } = panel;
    this.stage = makeStage((message) => void webview.postMessage(message));
    panel.onDidChangeViewState(onChange);
    panel.onDidDispose(onClose);
    webview.onDidReceiveMessage((message) => this.stage.receive(message));
    loadPage(webview, extensionUri, 'conversation');
  }

  get isVisible(): boolean {
    return this.panel.visible;
  }

  get isActive(): boolean {
    return this.panel.active;
  }

  get title(): string {
    return this.panel.title;
  }

  /** A tab that a file has covered moves aside, rather than cover the file in turn. */
  reveal(preserveFocus: boolean): void {
    const { viewColumn } = this.panel;
    const group = vscode.window.tabGroups.all.find((one) => one.viewColumn === viewColumn);
    const isCovered = !this.isVisible && group !== undefined && showsWork(group);
    this.panel.reveal(isCovered ? chatColumn() : viewColumn, preserveFocus);
  }

  setLabel(title: string, icon: vscode.Uri): void {
    this.panel.title = title;
    if ((this.panel.iconPath as vscode.Uri | undefined)?.toString() !== icon.toString())
      this.panel.iconPath = icon;
  }

  vacate(): void {
    this.panel.dispose();
  }
}
