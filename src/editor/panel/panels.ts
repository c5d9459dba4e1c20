import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import type { PanelIdentity } from '../../model/panel/panel';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import type { FormTask } from '../../view/forms/form-host';
import type { Rules } from '../../view/notifications/rules';
import type { PanelCommands } from '../../view/panel/commands';
import { readSavedScene, Stage } from '../../view/panel/stage';
import { tabName, tabTitle, withoutCount } from '../../view/panel/titles';
import { Visits } from '../../view/panel/visits';
import type { Icons } from '../../view/people/icons';
import { confirm, isPromptNew, refocusPrompt } from '../ask';
import { WORKSPACE } from '../code/workspace';
import { setContext } from '../context';
import { iconUri } from '../icon';
import { isDocked, readPanelSettings } from '../settings';
import { showProblem } from '../sign-in/status-bar';
import { CONVERSATION_VIEW, isConversationTab } from './columns';
import { Docked } from './docked';
import { openDevices, openForm } from './page-tabs';
import type { Seat, SeatOptions } from './seat';
import { Tab } from './tab';

/** The key in the workspace's state for the shared tab's name. */
const SHARED_NAME = 'sharedTab';

interface PanelsOptions {
  context: vscode.ExtensionContext;
  directories: Directories;
  icons: Icons;
  rules: Rules;
  onUse: () => void;
}

/**
 * Decides where each conversation is shown. One that was kept open has a tab of its own. All others, and the
 * Inbox, take turns in one shared place: a tab, or the docked view.
 */
export class Panels implements vscode.Disposable {
  readonly visits = new Visits();
  readonly #tabs = new Set<Tab>();
  readonly #docked: Docked;
  readonly #seatOptions: SeatOptions;
  readonly #subscriptions: vscode.Disposable;
  #wasDocked = isDocked();

  constructor(private readonly options: PanelsOptions) {
    const { context, directories, rules, onUse } = options;
    this.#seatOptions = {
      extensionUri: context.extensionUri,
      onChange: () => this.#updateViews(),
      makeStage: (post) => {
        const stage: Stage = new Stage({
          ...{ directories, rules, onUse, confirm, post },
          visits: this.visits,
          locale: language(),
          workspace: WORKSPACE,
          settings: readPanelSettings,
          run: (command, ...args) =>
            void vscode.commands.executeCommand(`natter.${command}`, ...args),
          onLateError: (text) => void showProblem(text),
          onFocus: (kind) => {
            this.#docked.hadFocusLast = stage === this.#docked.stage;
            if (kind === 'still-focused') refocusPrompt();
            else if (isPromptNew()) stage.checkFocus();
          },
        });
        return stage;
      },
    };
    this.#docked = new Docked(this.#seatOptions, (state) => this.#restoreDocked(state));
    this.#subscriptions = vscode.Disposable.from(
      this.#docked,
      vscode.window.registerWebviewPanelSerializer(CONVERSATION_VIEW, {
        deserializeWebviewPanel: (panel, state) => Promise.resolve(this.#restoreTab(panel, state)),
      }),
      vscode.window.onDidChangeWindowState(() => this.#updateViews()),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration('natter.openIn')) this.#changePlacement();
        if (change.affectsConfiguration('natter.sendWith'))
          for (const { stage } of this.#seats) stage.settingsChanged();
      }),
      directories.listen(() => this.#refresh()),
    );
  }

  /** The conversation that the user is working in, if any. */
  get active(): PanelIdentity | undefined {
    return this.#seats.find(({ isActive }) => isActive)?.stage.identity;
  }

  /** The root of the thread that hides that conversation, if one does. */
  get activeThread(): string | undefined {
    return this.#seats.find(({ isActive }) => isActive)?.stage.coveringThread;
  }

  isInView(account: string, message: ChatMessage): boolean {
    const seat = this.#seatOf({ account, address: message.conversation });
    return seat?.stage.isInView(message) ?? false;
  }

  /** Shows the conversation where it covers no code, and puts the cursor in its composer. */
  open(identity: PanelIdentity): PanelCommands {
    const { stage } = this.#reveal(identity, false);
    const commands = stage.show(identity);
    this.#shown(stage, true);
    return commands;
  }

  openInbox(): void {
    const { stage } = this.#reveal(undefined, false);
    stage.showInbox();
    this.#shown(stage, true);
  }

  /** Shows the conversation without taking the focus. False if that would replace one that is in view. */
  showWithoutFocus(identity: PanelIdentity): boolean {
    const seat = this.#seatOf(identity);
    if (seat?.isVisible) return seat.stage.coveringThread === undefined;
    if (this.#seats.some(({ isVisible }) => isVisible)) return false;
    const { stage } = this.#reveal(identity, true);
    stage.show(identity);
    this.#shown(stage, false);
    return true;
  }

  /** Gives the conversation in the shared place a tab of its own. */
  keepOpen(): void {
    const seat = this.#shared;
    const identity = seat?.stage.identity;
    if (!identity) return;
    if (seat instanceof Tab) {
      seat.stage.keep();
      return this.#updateViews();
    }
    seat.vacate();
    this.#addTab(Tab.newPanel(this.#nameOf(identity), false), false).stage.show(identity);
    this.open(identity);
  }

  openForm(task: FormTask): void {
    openForm(this.options.context.extensionUri, task);
  }

  openDevices(directory: Directory, address: string | undefined): void {
    openDevices(this.options.context.extensionUri, directory, address);
  }

  /** Saves the drafts. The tabs stay open, for the editor to restore. */
  dispose(): void {
    this.#subscriptions.dispose();
    for (const { stage } of this.#seats) stage.dispose();
  }

  get #seats(): Seat[] {
    return [this.#docked, ...this.#tabs];
  }

  get #sharedTab(): Tab | undefined {
    return [...this.#tabs].find(({ stage }) => stage.isShared);
  }

  get #shared(): Seat | undefined {
    return isDocked() ? this.#docked : this.#sharedTab;
  }

  #seatOf(identity: PanelIdentity): Seat | undefined {
    return this.#seats.find(({ stage }) => stage.shows(identity));
  }

  #nameOf(identity: PanelIdentity | undefined): string {
    return tabName(this.options.directories, identity);
  }

  /** Brings up the place for a conversation, or for the Inbox. */
  #reveal(identity: PanelIdentity | undefined, preserveFocus: boolean): Seat {
    const name = this.#nameOf(identity);
    const sharedName = this.options.context.workspaceState.get<string>(SHARED_NAME);
    const own = identity && this.#seatOf(identity);
    const wasKept = !own && name !== sharedName && this.#unrestored(name).length > 0;
    const seat = own ?? (wasKept ? undefined : this.#shared);
    seat?.reveal(preserveFocus);
    if (seat) return seat;
    const replaced = this.#unrestored(wasKept ? name : sharedName);
    if (replaced.length > 0) void vscode.window.tabGroups.close(replaced, true);
    return this.#addTab(Tab.newPanel(name, preserveFocus), !wasKept);
  }

  /** The tabs with this name from before a reload. One in the background is restored only once it is shown. */
  #unrestored(name: string | undefined): vscode.Tab[] {
    if ([...this.#tabs].some(({ title }) => withoutCount(title) === name)) return [];
    return vscode.window.tabGroups.all
      .flatMap(({ tabs }) => tabs)
      .filter((tab) => isConversationTab(tab) && withoutCount(tab.label) === name);
  }

  #addTab(panel: vscode.WebviewPanel, isShared: boolean): Tab {
    const tab: Tab = new Tab(panel, this.#seatOptions, () => {
      const { identity } = tab.stage;
      if (this.#tabs.delete(tab) && identity) this.visits.closed(identity);
      tab.stage.dispose();
      this.#refresh();
    });
    tab.stage.isShared = isShared;
    this.#tabs.add(tab);
    return tab;
  }

  #restoreTab(panel: vscode.WebviewPanel, state: unknown): void {
    const { identity, isShared } = readSavedScene(state);
    const isTaken = (identity && this.#seatOf(identity)) ?? (isShared && this.#shared);
    if (isTaken || (!identity && !isShared)) return void panel.dispose();
    this.#fill(this.#addTab(panel, isShared).stage, identity);
  }

  #restoreDocked(state: unknown): void {
    const { stage } = this.#docked;
    const { identity } = readSavedScene(state);
    if (stage.isEmpty)
      this.#fill(stage, identity && !this.#seatOf(identity) ? identity : undefined);
    this.#updateViews();
  }

  #fill(stage: Stage, identity: PanelIdentity | undefined): void {
    if (identity) stage.show(identity);
    else stage.showInbox();
    this.#shown(stage, false);
  }

  /** The shared place's conversation moves to the new one. */
  #changePlacement(): void {
    if (this.#wasDocked === isDocked()) return;
    this.#wasDocked = isDocked();
    const before = isDocked() ? this.#sharedTab : this.#docked;
    const identity = before?.stage.identity;
    if (before instanceof Tab) {
      this.#tabs.delete(before);
      before.vacate();
    } else {
      this.#docked.stage.clear();
    }
    if (identity) this.#fill(this.#reveal(identity, true).stage, identity);
  }

  #shown(stage: Stage, takesFocus: boolean): void {
    this.#updateViews();
    if (!takesFocus) return;
    this.#docked.hadFocusLast = stage === this.#docked.stage;
    stage.focus();
  }

  #updateViews(): void {
    for (const { stage, isVisible } of this.#seats) {
      stage.setInView(isVisible && vscode.window.state.focused);
      if (!isVisible) stage.hidden();
    }
    this.#refresh();
  }

  #refresh(): void {
    const { context, directories, icons } = this.options;
    const { isReady, accounts } = directories.state;
    const shared = this.#shared;
    const isInKept =
      shared instanceof Tab && [...this.#tabs].some((tab) => tab.isActive && tab !== shared);
    setContext('natter.mayKeepOpen', !!shared?.isVisible && !!shared.stage.identity && !isInKept);
    if (!isReady) return;
    for (const seat of this.#seats) {
      const account = seat.stage.identity?.account;
      if (account && !accounts.some(({ address }) => address === account)) seat.vacate();
    }
    for (const tab of this.#tabs) {
      const { identity } = tab.stage;
      const icon = identity
        ? iconUri(icons.of(directories.of(identity.account), identity.address))
        : vscode.Uri.joinPath(context.extensionUri, 'media/inbox.svg');
      tab.setLabel(tabTitle(directories, identity, tab.stage.isInView()), icon);
    }
    // While no tab is known to be the shared one, it may be waiting to be restored.
    const kept = context.workspaceState.get<string>(SHARED_NAME);
    const isRestored = [...this.#tabs].some(({ title }) => withoutCount(title) === kept);
    const name = shared instanceof Tab ? withoutCount(shared.title) : isRestored ? undefined : kept;
    if (name !== kept) void context.workspaceState.update(SHARED_NAME, name);
  }
}
