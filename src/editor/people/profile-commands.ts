import * as vscode from 'vscode';
import { formatList } from '../../model/l10n';
import { formatBytes, LIMITS } from '../../model/limits';
import type { OwnStatus } from '../../model/people/contact';
import { NatterError } from '../../model/problem';
import type { Directory } from '../../view/directory';
import { availabilityWord } from '../../view/people/person';
import { candidates, handleOf } from '../../view/sign-in/choose-account';
import { ask, STAY_OPEN } from '../ask';
import { accountRowIn, textIn, type CommandContext, type Commands } from '../command';
import { iconUri } from '../icon';
import { pickAccount } from '../sign-in/pick-account';

const AVAILABILITIES: OwnStatus['availability'][] = ['online', 'away', 'dnd'];

/** Commands for the user's status, nickname and avatar. */
export function profileCommands(context: CommandContext): Commands {
  const accountFor = (title: string, row: unknown, via: unknown): Promise<Directory | undefined> =>
    pickAccount(context, title, { account: textIn(via) ?? accountRowIn(row) });

  async function askForStatus(directory: Directory): Promise<OwnStatus | undefined> {
    const title = vscode.l10n.t('Set Status');
    const choices = AVAILABILITIES.map((availability) => ({
      availability,
      label: availabilityWord(availability),
      description:
        availability === directory.ownStatus.availability ? vscode.l10n.t('current') : undefined,
      iconPath: iconUri(context.icons.of(directory, directory.address, availability)),
    }));
    const choice = await vscode.window.showQuickPick(choices, { ...STAY_OPEN, title });
    if (!choice) return undefined;
    const prompt = vscode.l10n.t('A few words for your contacts, or none');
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
        throw new NatterError(
          'bad-input',
          vscode.l10n.t('A status is one of {0}.', formatList(AVAILABILITIES)),
        );
      }
      const status = availability
        ? { availability, text: textIn(text) }
        : await askForStatus(first);
      if (status) await Promise.all(open.map((directory) => handleOf(directory).setStatus(status)));
    },

    async setNickname(nickname, via) {
      const directory = await accountFor(vscode.l10n.t('Set Nickname'), nickname, via);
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
            .then(() => confirm(vscode.l10n.t('Your nickname is published.'))),
      });
    },

    async setAvatar(given, via) {
      const directory = await accountFor(vscode.l10n.t('Set Avatar'), given, via);
      if (!directory) return;
      const handle = handleOf(directory);
      const named = typeof given === 'string' ? vscode.Uri.file(given) : given;
      const [file] =
        named instanceof vscode.Uri
          ? [named]
          : ((await vscode.window.showOpenDialog({
              title: vscode.l10n.t('Set Avatar'),
              filters: { [vscode.l10n.t('Pictures')]: ['png', 'jpg', 'jpeg', 'gif', 'webp'] },
            })) ?? []);
      if (!file) return;
      if ((await vscode.workspace.fs.stat(file)).size > LIMITS.pictureFileBytes) {
        throw new NatterError(
          'too-large',
          vscode.l10n.t('A picture can be {0} at most.', formatBytes(LIMITS.pictureFileBytes)),
        );
      }
      const options = {
        location: vscode.ProgressLocation.Window,
        title: vscode.l10n.t('Publishing your avatar'),
      };
      await vscode.window.withProgress(options, async () =>
        handle.setAvatar(await vscode.workspace.fs.readFile(file)),
      );
      confirm(vscode.l10n.t('Your avatar is published.'));
    },

    async removeAvatar(which) {
      const directory = await accountFor(vscode.l10n.t('Remove Avatar'), which, which);
      if (directory) await handleOf(directory).setAvatar();
    },
  };
}

function confirm(sentence: string): void {
  vscode.window.setStatusBarMessage(`$(check) ${sentence}`, 5000);
}
