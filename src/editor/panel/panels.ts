import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import type { PanelIdentity } from '../../model/panel/panel';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import { DevicesHost } from '../../view/encryption/devices-host';
import { FormHost, type FormTask } from '../../view/forms/form-host';
import type { Rules } from '../../view/notifications/rules';
import type { PanelCommands } from '../../view/panel/commands';
import { PanelHost } from '../../view/panel/host';
import { readPanelIdentity } from '../../view/panel/requests';
import type { Icons } from '../../view/people/icons';
import { labelOf } from '../../view/people/person';
import { oneLine, plain } from '../../view/plain-text';
import { WORKSPACE } from '../code/workspace';
import { iconUri } from '../icon';
import { readPanelSettings } from '../settings';
import { CONVERSATION_VIEW, isConversationTab } from './columns';
import { loadPage } from './webview';

interface Open {
  identity: PanelIdentity;
  panel: vscode.WebviewPanel;
  host: PanelHost;
}

function keyOf({ account, address }: PanelIdentity): string {
  return JSON.stringify([account, address]);
}

/** One webview panel per conversation. */
export class Panels implements vscode.Disposable {
  readonly #open = new Map<string, Open>();
  readonly #subscriptions: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly directories: Directories,
    private readonly icons: Icons,
    private readonly rules: Rules,
    private readonly onUse: () => void,
  ) {
    this.#subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewPanelSerializer(CONVERSATION_VIEW, {
        deserializeWebviewPanel: (panel, state) => Promise.resolve(this.#restore(panel, state)),
      }),
      vscode.window.onDidChangeWindowState(() => this.#open.forEach(updateView)),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration('natter.sendWith'))
          this.#open.forEach(({ host }) => host.settingsChanged());
      }),
      directories.listen(() => this.#open.forEach((open) => this.#refresh(open))),
    );
  }

  isInView(identity: PanelIdentity): boolean {
    return this.#open.get(keyOf(identity))?.host.inView ?? false;
  }

  /** Opens the conversation in the active column, and puts the cursor in its composer. */
  open(identity: PanelIdentity, column?: vscode.ViewColumn): PanelCommands {
    const open = this.#open.get(keyOf(identity));
    open?.panel.reveal(column);
    const { host } = open ?? this.#create(identity, column ?? vscode.ViewColumn.Active, false);
    host.focus();
    return host.commands;
  }

  /** Like `open`, but keeps the active text editor visible. */
  openBeside(identity: PanelIdentity): PanelCommands {
    const open = this.#open.get(keyOf(identity));
    const isClear = open?.panel.visible ?? false;
    const isAtCode = vscode.window.activeTextEditor !== undefined;
    return this.open(identity, isClear || !isAtCode ? undefined : this.#sideColumn(open));
  }

  /** Shows the conversation without covering the active editor or taking its focus. */
  showWithoutFocus(identity: PanelIdentity): void {
    const open = this.#open.get(keyOf(identity));
    if (open?.panel.visible) return;
    const column = this.#sideColumn(open);
    if (open) open.panel.reveal(column, true);
    else this.#create(identity, column, true);
  }

  /** The form's panel lasts as long as the task, and is not restored after a reload. */
  openForm(task: FormTask): void {
    const options = { retainContextWhenHidden: true };
    this.#openPage('form', oneLine(task.title, 60), options, (panel) => new FormHost(task, panel));
  }

  openDevices(directory: Directory, address: string | undefined): void {
    const name = address === undefined ? plain(directory.address) : labelOf(directory, address);
    const title = vscode.l10n.t('Devices: {0}', name);
    this.#openPage('devices', title, {}, ({ post }) => new DevicesHost(directory, address, post));
  }

  /** The conversation whose panel is active, if any. */
  get active(): PanelIdentity | undefined {
    return [...this.#open.values()].find(({ panel }) => panel.active)?.identity;
  }

  /** Saves the drafts. The panels stay open, for the editor to restore. */
  dispose(): void {
    this.#subscriptions.dispose();
    for (const { host } of this.#open.values()) host.dispose();
  }

  #openPage(
    page: 'form' | 'devices',
    title: string,
    options: vscode.WebviewPanelOptions,
    hostFor: (panel: {
      post: (message: unknown) => void;
      close: () => void;
    }) => FormHost | DevicesHost,
  ): void {
    const column = vscode.ViewColumn.Active;
    const panel = vscode.window.createWebviewPanel(`natter.${page}`, title, column, options);
    const host = hostFor({
      post: (message) => void panel.webview.postMessage(message),
      close: () => void panel.dispose(),
    });
    panel.onDidDispose(() => host.dispose());
    panel.webview.onDidReceiveMessage((message) => host.receive(message));
    loadPage(panel.webview, this.extensionUri, page);
  }

  #sideColumn(open: Open | undefined): vscode.ViewColumn {
    const active = vscode.window.tabGroups.activeTabGroup.viewColumn;
    return (
      [open, ...this.#open.values()]
        .map((other) => other?.panel.viewColumn)
        .find((other) => other !== undefined && other !== active) ?? vscode.ViewColumn.Beside
    );
  }

  #create(identity: PanelIdentity, viewColumn: vscode.ViewColumn, preserveFocus: boolean): Open {
    this.#closeUnrestored(identity);
    const panel = vscode.window.createWebviewPanel(
      CONVERSATION_VIEW,
      this.#title(identity),
      { viewColumn, preserveFocus },
      // Switching tabs then keeps the scroll position, and does not reload the page.
      { retainContextWhenHidden: true },
    );
    return this.#attach(panel, identity);
  }

  /** Closes the conversation's tab from before a reload: a background tab is restored only once it is shown. */
  #closeUnrestored(identity: PanelIdentity): void {
    const name = this.#name(identity);
    const isNamed = (label: string): boolean => label.replace(/ \(\d+\)$/, '') === name;
    if ([...this.#open.values()].some(({ panel }) => isNamed(panel.title))) return;
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const left = tabs.filter((tab) => isConversationTab(tab) && isNamed(tab.label));
    if (left.length > 0) void vscode.window.tabGroups.close(left, true);
  }

  #restore(panel: vscode.WebviewPanel, state: unknown): void {
    const identity = readPanelIdentity(state);
    if (identity && !this.#open.has(keyOf(identity))) this.#attach(panel, identity);
    else panel.dispose();
  }

  #attach(panel: vscode.WebviewPanel, identity: PanelIdentity): Open {
    const { webview } = panel;
    const host = new PanelHost({
      identity,
      locale: language(),
      run: (command, ...args) => void vscode.commands.executeCommand(`natter.${command}`, ...args),
      directory: this.directories.of(identity.account),
      workspace: WORKSPACE,
      settings: readPanelSettings,
      rules: this.rules,
      onUse: this.onUse,
      post: (message) => void webview.postMessage(message),
    });
    const open = { identity, panel, host };
    this.#open.set(keyOf(identity), open);

    panel.onDidChangeViewState(() => updateView(open));
    panel.onDidDispose(() => {
      this.#open.delete(keyOf(identity));
      host.dispose();
    });
    webview.onDidReceiveMessage((message) => host.receive(message));
    loadPage(webview, this.extensionUri, 'conversation');
    updateView(open);
    this.#refresh(open);
    return open;
  }

  #refresh({ identity, panel }: Open): void {
    const { isReady, accounts } = this.directories.state;
    if (!isReady) return;
    if (!accounts.some(({ address }) => address === identity.account)) return void panel.dispose();
    panel.title = this.#title(identity);
    const icon = iconUri(this.icons.of(this.directories.of(identity.account), identity.address));
    if ((panel.iconPath as vscode.Uri | undefined)?.toString() !== icon.toString())
      panel.iconPath = icon;
  }

  #title(identity: PanelIdentity): string {
    const unread = this.directories.of(identity.account).notifyingUnread(identity.address);
    const name = this.#name(identity);
    return unread > 0 && !this.isInView(identity) ? `${name} (${unread})` : name;
  }

  /** Adds the account to the name if another account knows the same person. */
  #name({ account, address }: PanelIdentity): string {
    const name = labelOf(this.directories.of(account), address);
    const isShared = this.directories.all.some(
      (one) => one.address !== account && one.knows(address),
    );
    return isShared ? `${name} · ${plain(account)}` : name;
  }
}

function updateView({ panel, host }: Open): void {
  host.inView = panel.visible && vscode.window.state.focused;
  if (!panel.visible) host.hidden();
}
