import * as vscode from 'vscode';
import type { AccountHandle } from '../../account/handle';
import type { RemoteCommand } from '../../model/forms/command';
import { badInput } from '../../model/problem';
import { Jid } from '../../stanza/addresses/jid';
import { oneLine, plain } from '../../view/plain-text';
import { handleOf } from '../../view/sign-in/choose-account';
import { ask, pick } from '../ask';
import { addressIn, fieldIn, textIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { withSpinner } from '../progress';
import { pickAccount } from '../sign-in/pick-account';

type Choice = vscode.QuickPickItem & { command?: RemoteCommand };

const TITLE = vscode.l10n.t('Run Server or Bot Command');

export function remoteCommands(context: CommandContext, panels: Panels): Commands {
  return {
    async runCommand(who, node, via) {
      const address = addressIn(who);
      const account = textIn(via) ?? fieldIn(who, 'account');
      const directory = await pickAccount(context, TITLE, { account, person: address });
      if (!directory) return;
      const handle = handleOf(directory);
      const command =
        address !== undefined && typeof node === 'string'
          ? { address, node, name: node }
          : await pickCommand(handle, address);
      if (!command) return;
      panels.openForm({
        title: command.name,
        detail: command.address,
        first: await withSpinner(oneLine(command.name, 60), () => handle.runCommand(command)),
        next: (answer) => handle.runCommand(command, answer),
      });
    },
  };
}

async function pickCommand(
  handle: AccountHandle,
  address: string | undefined,
): Promise<RemoteCommand | undefined> {
  const toChoices = (commands: RemoteCommand[]): Choice[] => [
    ...commands.map((command) => ({
      command,
      label: oneLine(command.name),
      description: plain(command.address),
    })),
    { label: `$(search) ${vscode.l10n.t('Ask Another Address…')}`, alwaysShow: true },
  ];
  const listing = handle.listCommands(address);
  if (address !== undefined && (await listing).length === 0) {
    throw badInput(vscode.l10n.t('{0} offers you no commands.', address));
  }
  const choice = await pick<Choice>(listing.then(toChoices), {
    title: TITLE,
    matchOnDescription: true,
  });
  if (!choice || choice.command) return choice?.command;
  const prompt = vscode.l10n.t('The address of a bot or a service');
  const other = await ask({
    title: TITLE,
    prompt,
    placeholder: 'bot@example.org',
    check: (text) => Jid.fromInput(text),
  });
  return other === undefined ? undefined : pickCommand(handle, other);
}
