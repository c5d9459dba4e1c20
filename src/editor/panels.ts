import * as vscode from 'vscode';
import type { PanelIdentity } from '../model/panel';
import type { Directory } from '../view/directory';
import type { Icons } from '../view/icons';
import { PanelHost } from '../view/panel-host';
import { panelHtml } from '../view/panel-html';
import { readPanelIdentity } from '../view/panel-input';
import { labelOf } from '../view/person';
import { iconUri } from './icon';

const VIEW_TYPE = 'natter.conversation';

interface Open {
  identity: PanelIdentity;
  panel: vscode.WebviewPanel;
  host: PanelHost;
}

/** One webview panel per conversation. */
export class Panels implements vscode.Disposable {
  readonly #open = new Map<string, Open>();
  readonly #subscriptions: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly directory: Directory,
    private readonly icons: Icons,
  ) {
    this.#subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel, state) => Promise.resolve(this.#restore(panel, state)),
      }),
      vscode.window.onDidChangeWindowState(() => this.#open.forEach(updateView)),
      directory.listen(() => this.#open.forEach((open) => this.#refresh(open))),
    );
  }

  isInView(address: string): boolean {
    return this.#open.get(address)?.host.inView ?? false;
  }

  /** Opens the conversation where the user is, and puts the cursor in its composer. */
  open(address: string): void {
    const open = this.#open.get(address);
    open?.panel.reveal();
    (open ?? this.#create(address, vscode.ViewColumn.Active, false))?.host.focus();
  }

  /** Shows the conversation without covering, or taking the focus from, what the user is at. */
  showAside(address: string): void {
    const active = vscode.window.tabGroups.activeTabGroup.viewColumn;
    const open = this.#open.get(address);
    if (open?.panel.visible) return;
    const column =
      [open, ...this.#open.values()]
        .map((other) => other?.panel.viewColumn)
        .find((other) => other !== undefined && other !== active) ?? vscode.ViewColumn.Beside;
    if (open) open.panel.reveal(column, true);
    else this.#create(address, column, true);
  }

  /** Saves the drafts. The panels stay, for the editor to bring back. */
  dispose(): void {
    this.#subscriptions.dispose();
    for (const { host } of this.#open.values()) host.dispose();
  }

  #create(
    address: string,
    viewColumn: vscode.ViewColumn,
    preserveFocus: boolean,
  ): Open | undefined {
    const account = this.directory.address;
    if (account === undefined) return undefined;
    this.#closeUnrestored(address);
    const panel = vscode.window.createWebviewPanel(
      VIEW_TYPE,
      this.#title(address),
      { viewColumn, preserveFocus },
      // Switching tabs keeps the place in the history, and costs no reload.
      { retainContextWhenHidden: true },
    );
    return this.#attach(panel, { account, address });
  }

  /** After a reload, the editor hands over a background tab only once it is shown. */
  #closeUnrestored(address: string): void {
    const name = labelOf(this.directory, address);
    const isNamed = (label: string): boolean => label.replace(/ \(\d+\)$/, '') === name;
    if ([...this.#open.values()].some(({ panel }) => isNamed(panel.title))) return;
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const left = tabs.filter(
      ({ input, label }) =>
        input instanceof vscode.TabInputWebview &&
        input.viewType.endsWith(VIEW_TYPE) &&
        isNamed(label),
    );
    if (left.length > 0) void vscode.window.tabGroups.close(left, true);
  }

  #restore(panel: vscode.WebviewPanel, state: unknown): void {
    const identity = readPanelIdentity(state);
    if (identity && !this.#open.has(identity.address)) this.#attach(panel, identity);
    else panel.dispose();
  }

  #attach(panel: vscode.WebviewPanel, identity: PanelIdentity): Open {
    const { webview } = panel;
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    const asset = (name: string): string =>
      webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
    const { language } = vscode.env;
    const host = new PanelHost({
      identity,
      locale: language,
      directory: this.directory,
      post: (message) => void webview.postMessage(message),
    });
    const open = { identity, panel, host };
    this.#open.set(identity.address, open);

    panel.onDidChangeViewState(() => updateView(open));
    panel.onDidDispose(() => {
      this.#open.delete(identity.address);
      host.dispose();
    });
    webview.onDidReceiveMessage((message) => host.receive(message));
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    webview.html = panelHtml({
      script: asset('panel.js'),
      styles: asset('panel.css'),
      source: webview.cspSource,
      language,
    });
    updateView(open);
    this.#refresh(open);
    return open;
  }

  #refresh({ identity, panel }: Open): void {
    const { standing, address } = this.directory;
    if (standing.kind === 'starting') return;
    if (identity.account !== address) return void panel.dispose();
    panel.title = this.#title(identity.address);
    const icon = iconUri(this.icons.of(identity.address));
    if ((panel.iconPath as vscode.Uri | undefined)?.toString() !== icon.toString())
      panel.iconPath = icon;
  }

  #title(address: string): string {
    const unread = this.directory.conversations.get(address)?.unread ?? 0;
    const name = labelOf(this.directory, address);
    return unread > 0 && !this.isInView(address) ? `${name} (${unread})` : name;
  }
}

function updateView({ panel, host }: Open): void {
  host.inView = panel.visible && vscode.window.state.focused;
}
