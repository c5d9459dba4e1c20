import * as vscode from 'vscode';
import { compareNames } from '../../model/l10n';
import { toProblem } from '../../model/problem';
import type { JoinOptions, ListedRoom } from '../../model/rooms/room';
import { readRoomLink } from '../../stanza/addresses/typed-address';
import type { Directory } from '../../view/directory';
import { oneLine, plain } from '../../view/plain-text';
import { handleOf } from '../../view/sign-in/choose-account';
import { ask, untilAnswered, warn } from '../ask';
import { withSpinner } from '../progress';

const TITLE = vscode.l10n.t('Join Room');

interface Choice extends vscode.QuickPickItem {
  target: string;
}

/** Lists the server's rooms once they have loaded, and accepts any address or link meanwhile. */
export function pickRoomToJoin(directory: Directory): Promise<string | undefined> {
  const listing = handleOf(directory).listRooms();
  const picker = vscode.window.createQuickPick<Choice>();
  const placeholder = vscode.l10n.t(
    "Search your server's rooms, or type an address or an xmpp: link",
  );
  Object.assign(picker, { title: TITLE, placeholder, matchOnDescription: true, busy: true });
  let listed: ListedRoom[] = [...directory.rooms.values()].filter(({ isWanted }) => !isWanted);

  function fill(): void {
    const choices = [...new Map(listed.map((room) => [room.address, room])).values()].map(
      ({ address, name = address }) => ({
        target: address,
        label: oneLine(name, 80),
        description:
          directory.rooms.get(address)?.state === 'joined'
            ? vscode.l10n.t('{0}, joined', plain(address))
            : plain(address),
      }),
    );
    const typed: Choice[] = [];
    try {
      const address = readRoomLink(picker.value).room.toString();
      const isListed = choices.some(({ target }) => target === picker.value);
      if (!isListed)
        typed.push({
          target: picker.value,
          label: vscode.l10n.t('Join'),
          description: plain(address),
          alwaysShow: true,
        });
    } catch {
      // The text is not an address, so it only filters the list.
    }
    picker.items = [...typed, ...choices.sort((a, b) => compareNames(a.label, b.label))];
  }

  listing
    .then(
      (rooms) => (listed = [...listed, ...rooms]),
      (error: unknown) => (picker.placeholder = plain(toProblem(error).message)),
    )
    .finally(() => {
      picker.busy = false;
      fill();
    });
  picker.onDidChangeValue(fill);
  fill();

  const typedAddress = (): string | undefined =>
    picker.value.includes('@') ? picker.value : undefined;
  return untilAnswered(picker, () => picker.selectedItems[0]?.target ?? typedAddress());
}

/** Prompts for whatever the room requires. Returns its address, or `undefined` if the user cancels. */
export async function joinRoom(
  directory: Directory,
  target: string,
  given: JoinOptions = {},
): Promise<string | undefined> {
  for (const options = { ...given, mustExist: true }; ;) {
    try {
      const title = vscode.l10n.t('Joining the room');
      return await withSpinner(title, () => handleOf(directory).enterRoom(target, options));
    } catch (error) {
      const { code, message } = toProblem(error);
      if (code === 'nickname-taken') {
        options.nick = await ask({
          title: TITLE,
          prompt: vscode.l10n.t('Your nickname in the room'),
          value: options.nick,
          errorText: message,
        });
        if (options.nick === undefined) return undefined;
      } else if (code === 'room-password') {
        const errorText = options.password === undefined ? undefined : message;
        options.password = await ask({
          title: TITLE,
          prompt: errorText ? vscode.l10n.t("The room's password") : message,
          password: true,
          errorText,
        });
        if (options.password === undefined) return undefined;
      } else if (code === 'no-room' && options.mustExist) {
        const detail = vscode.l10n.t(
          "Check the address, or create it with its server's usual settings.",
        );
        if (!(await warn(plain(message), detail, vscode.l10n.t('Create It')))) return undefined;
        options.mustExist = false;
      } else {
        throw error;
      }
    }
  }
}
