import * as vscode from 'vscode';
import { formatList } from '../../model/l10n';
import { formatBytes, LIMITS } from '../../model/limits';
import type { OwnStatus } from '../../model/people/contact';
import { badInput, NatterError } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { availabilityWord } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { ask, pick } from '../ask';
import { accountRowIn, textIn, uriIn, type CommandContext, type Commands } from '../command';
import { iconUri } from '../icon';
import { showDone, withSpinner } from '../progress';
import { pickAccountOf } from '../sign-in/pick-account';

const AVAILABILITIES: OwnStatus['availability'][] = ['online', 'away', 'dnd'];

/** Commands for the user's status, nickname and avatar. */
export function profileCommands(context: CommandContext): Commands {
  async function askForStatus(directory: Directory): Promise<OwnStatus | undefined> {
    const title = vscode.l10n.t('Set Status');
    const choices = AVAILABILITIES.map((availability) => ({
      availability,
      label: availabilityWord(availability),
      description:
        availability === directory.ownStatus.availability ? vscode.l10n.t('current') : undefined,
      iconPath: iconUri(context.icons.of(directory, directory.address, availability)),
    }));
    const choice = await pick(choices, { title });
    if (!choice) return undefined;
    const prompt = vscode.l10n.t('A few words for your contacts and private rooms, or none');
    const text = await ask({ title, prompt, value: directory.ownStatus.text });
    return text === undefined ? undefined : { availability: choice.availability, text };
  }

  return {
    async setStatus(wanted, text, via) {
      const account = textIn(via) ?? accountRowIn(wanted);
      const named = await candidates(context.directories, { account });
      const open = named.filter((directory) => directory.account);
      const first = open[0] ?? named[0];
      handleOf(first);
      const availability = AVAILABILITIES.find((one) => one === wanted);
      if (typeof wanted === 'string' && !availability) {
        throw badInput(vscode.l10n.t('A status is one of {0}.', formatList(AVAILABILITIES)));
      }
      const status = availability
        ? { availability, text: textIn(text) }
        : await askForStatus(first);
      if (status) await Promise.all(open.map((directory) => handleOf(directory).setStatus(status)));
    },

    async setNickname(nickname, via) {
      const directory = await pickAccountOf(context, vscode.l10n.t('Set Nickname'), nickname, via);
      if (!directory) return;
      const handle = handleOf(directory);
      if (typeof nickname === 'string') return handle.setNickname(nickname);
      await ask({
        title: vscode.l10n.t('Set Nickname'),
        prompt: vscode.l10n.t('The name that others see. Anyone who has your address can read it.'),
        value: directory.profiles.get(directory.address)?.nickname,
        check: (text) =>
          handle
            .setNickname(text)
            .then(() => showDone(vscode.l10n.t('Your nickname is published.'))),
      });
    },

    async setAvatar(given, via) {
      const directory = await pickAccountOf(context, vscode.l10n.t('Set Avatar'), given, via);
      if (!directory) return;
      const handle = handleOf(directory);
      const title = vscode.l10n.t('Set Avatar');
      const filters = { [vscode.l10n.t('Pictures')]: ['png', 'jpg', 'jpeg', 'gif', 'webp'] };
      const file = uriIn(given) ?? (await vscode.window.showOpenDialog({ title, filters }))?.[0];
      if (!file) return;
      if ((await vscode.workspace.fs.stat(file)).size > LIMITS.pictureFileBytes) {
        throw new NatterError(
          'too-large',
          vscode.l10n.t('A picture can be {0} at most.', formatBytes(LIMITS.pictureFileBytes)),
        );
      }
      await withSpinner(vscode.l10n.t('Publishing your avatar'), async () =>
        handle.setAvatar(await vscode.workspace.fs.readFile(file)),
      );
      showDone(vscode.l10n.t('Your avatar is published.'));
    },

    async removeAvatar(which) {
      const directory = await pickAccountOf(context, vscode.l10n.t('Remove Avatar'), which, which);
      if (directory) await handleOf(directory).setAvatar();
    },
  };
}
