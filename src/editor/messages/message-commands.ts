/** Commands for what a message's menu offers: its link, forwarding it, and the list of saved messages. */
import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import { readMessageLink, writeMessageLink } from '../../model/messages/link';
import { badInput } from '../../model/problem';
import { findLinkedMessage } from '../../view/messages/follow-link';
import { describePerson, labelOf } from '../../view/people/person';
import { excerptOf, originOfHit, type Hit } from '../../view/search/hits';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { untilAnswered, warn } from '../ask';
import { accountIn, type CommandContext, type Commands } from '../command';
import type { Panels } from '../panel/panels';
import { panelOf, pickAddress } from '../people/pick-address';
import { showDone, withSpinner } from '../progress';

function pickSaved(hits: Hit[]): Promise<Hit | undefined> {
  const remove = {
    iconPath: new vscode.ThemeIcon('close'),
    tooltip: vscode.l10n.t('Remove from Saved'),
  };
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & Hit>();
  picker.title = vscode.l10n.t('Saved Messages');
  picker.placeholder =
    hits.length > 0
      ? vscode.l10n.t('Go to a message')
      : vscode.l10n.t("Nothing is saved. Choose Save for Later in a message's menu.");
  picker.matchOnDetail = true;
  picker.items = hits.map((hit) => ({
    ...hit,
    label: excerptOf(hit.message, ''),
    detail: originOfHit(hit, language()),
    buttons: [remove],
  }));
  picker.onDidTriggerItemButton(async ({ item }) => {
    await item.directory.account?.saveForLater(item.message.id, false);
    picker.items = picker.items.filter((other) => other !== item);
  });
  return untilAnswered(picker, () => picker.selectedItems[0]);
}

export function messageCommands(context: CommandContext, panels: Panels): Commands {
  const accounts = (who?: unknown): ReturnType<typeof candidates> =>
    candidates(context.directories, { account: accountIn(who) });

  return {
    /** For a panel's menu. */
    async copyMessageLink(who, id) {
      const [directory] = await accounts(who);
      const link = await handleOf(directory).linkTo(String(id));
      await vscode.env.clipboard.writeText(writeMessageLink(vscode.env.uriScheme, link));
      showDone(vscode.l10n.t('The link is copied.'), 3000);
    },

    async openMessageLink(given) {
      const { path, query } = given instanceof vscode.Uri ? given : vscode.Uri.parse(String(given));
      const link = readMessageLink(path, query);
      if (!link) throw badInput(vscode.l10n.t('That link to a message is not complete.'));
      const { id, ...conversation } = await withSpinner(
        vscode.l10n.t('Finding the message'),
        async () => findLinkedMessage(await accounts(), link),
      );
      panels.open(conversation).goTo(id);
    },

    /** For a panel's menu. */
    async forwardMessage(who, id) {
      const [directory] = await accounts(who);
      const handle = handleOf(directory);
      const words = {
        title: vscode.l10n.t('Forward Message'),
        verb: vscode.l10n.t('Forward to'),
      };
      const person = await pickAddress(context, [directory], words);
      if (!person) return;
      const { address } = await panelOf(directory, person.address);
      const { encryption, conversation } = await handle.message(String(id));
      const isEncrypted = (one: string): boolean => describePerson(directory, one).isEncrypted;
      const name = labelOf(directory, address);
      const allowUnencrypted = (!!encryption || isEncrypted(conversation)) && !isEncrypted(address);
      if (allowUnencrypted) {
        const question = vscode.l10n.t('Forward this to {0} without encryption?', name);
        const detail = vscode.l10n.t(
          'It is from an encrypted conversation. The servers on the way could read it, and open its files.',
        );
        if (!(await warn(question, detail, vscode.l10n.t('Forward Unencrypted')))) return;
      }
      await handle.forward(String(id), address, { allowUnencrypted });
      showDone(vscode.l10n.t('Forwarded to {0}.', name));
    },

    async showSaved() {
      const lists = (await accounts()).map(async (directory) =>
        ((await directory.account?.savedMessages()) ?? []).map((message) => ({
          directory,
          message,
        })),
      );
      const hit = await pickSaved((await Promise.all(lists)).flat());
      if (!hit) return;
      const { conversation: address, id } = hit.message;
      panels.open({ account: hit.directory.address, address }).goTo(id);
    },
  };
}
