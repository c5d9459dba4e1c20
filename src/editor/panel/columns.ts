import * as vscode from 'vscode';

export const CONVERSATION_VIEW = 'natter.conversation';

/** A conversation, a form or a list of devices. */
function isOwnTab({ input }: vscode.Tab): boolean {
  return input instanceof vscode.TabInputWebview && /(^|-)natter\./.test(input.viewType);
}

export function isConversationTab(tab: vscode.Tab | undefined): boolean {
  return (
    tab?.input instanceof vscode.TabInputWebview && tab.input.viewType.endsWith(CONVERSATION_VIEW)
  );
}

/** A column in which code can be shown without covering the conversation that it came from. */
export function codeColumn(): vscode.ViewColumn {
  const { activeTabGroup, all } = vscode.window.tabGroups;
  const group = [activeTabGroup, ...all].find(({ activeTab }) => !isConversationTab(activeTab));
  return group?.viewColumn ?? vscode.ViewColumn.Beside;
}

/** The welcome page and the settings have no `input`, and may be covered. */
export function showsWork({ activeTab }: vscode.TabGroup): boolean {
  return activeTab?.input !== undefined && !isOwnTab(activeTab);
}

/** The column in which a conversation covers no work: the one that shows a conversation, a free one, or a new one. */
export function chatColumn(): vscode.ViewColumn {
  const { activeTabGroup, all } = vscode.window.tabGroups;
  const groups = [activeTabGroup, ...all];
  const free =
    groups.find(({ activeTab }) => isConversationTab(activeTab)) ??
    groups.find((group) => !showsWork(group));
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns are numbered from one
  return free?.viewColumn ?? all.length + 1;
}

const ORDINALS = ['First', 'Second', 'Third', 'Fourth', 'Fifth', 'Sixth', 'Seventh', 'Eighth'];

/** For an editor that can only be opened in the active group. */
export async function focusCodeColumn(): Promise<void> {
  const ordinal = ORDINALS[codeColumn() - 1];
  await vscode.commands.executeCommand(
    `workbench.action.${ordinal ? `focus${ordinal}EditorGroup` : 'newGroupRight'}`,
  );
}
