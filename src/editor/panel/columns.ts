import * as vscode from 'vscode';

export const CONVERSATION_VIEW = 'natter.conversation';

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

const ORDINALS = ['First', 'Second', 'Third', 'Fourth', 'Fifth', 'Sixth', 'Seventh', 'Eighth'];

/** For an editor that can only be opened in the active group. */
export async function focusCodeColumn(): Promise<void> {
  const ordinal = ORDINALS[codeColumn() - 1];
  await vscode.commands.executeCommand(
    `workbench.action.${ordinal ? `focus${ordinal}EditorGroup` : 'newGroupRight'}`,
  );
}
