import * as vscode from 'vscode';
import type { Named } from '../../view/agents/naming';
import { agentTools } from '../../view/agents/tools';
import type { Directories } from '../../view/directories';
import { labelOf } from '../../view/people/person';
import type { Panels } from '../panel/panels';

export function registerAgentTools(directories: Directories, panels: Panels): vscode.Disposable {
  /** The conversation is not opened unasked, since that would mark it as read. */
  async function tellOfDraft({ directory, address }: Named): Promise<void> {
    const text = vscode.l10n.t('An agent has left a draft for {0}.', labelOf(directory, address));
    if (await vscode.window.showInformationMessage(text, vscode.l10n.t('Review')))
      panels.open({ account: directory.address, address });
  }

  const tools = agentTools({
    directories,
    isOn: () => vscode.workspace.getConfiguration('natter').get('agentTools') === true,
    onDraft: (named) => void tellOfDraft(named),
  });
  return vscode.Disposable.from(
    ...Object.entries(tools).map(([name, tool]) =>
      vscode.lm.registerTool(name, {
        async prepareInvocation({ input }) {
          const { title, question } = await tool(input);
          const message = new vscode.MarkdownString(question);
          return { invocationMessage: message, confirmationMessages: { title, message } };
        },
        async invoke({ input }) {
          const answer = await (await tool(input)).run();
          return new vscode.LanguageModelToolResult([new vscode.LanguageModelTextPart(answer)]);
        },
      }),
    ),
  );
}
