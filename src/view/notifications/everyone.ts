import type { AccountHandle } from '../../account/handle';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import type { ChatMessage, SendOptions } from '../../model/messages/chat';
import { callsIn } from '../../model/notifications/everyone';
import { NatterError } from '../../model/problem';
import type { Directory } from '../directory';
import { labelOf } from '../people/person';

/** Shows a modal question, and resolves with whether the user pressed the button. */
export type Confirm = (question: string, detail: string, button: string) => Promise<boolean>;

/** Sends what the user has typed, and asks first if that calls everyone in a large room. */
export async function sendTyped(
  {
    account,
    directory,
    confirm,
  }: { account: AccountHandle; directory: Directory; confirm: Confirm },
  address: string,
  text: string,
  options: SendOptions,
): Promise<ChatMessage> {
  const { size } = directory.peopleIn(address).occupants;
  const room = directory.rooms.get(address);
  // Out of the room, its size is not known.
  const mayBeLarge = room && (room.state !== 'joined' || size >= LIMITS.largeRoom);
  if (mayBeLarge && callsIn(text).some(({ whom }) => whom === 'all')) {
    const question = t('Notify everyone in {0}?', labelOf(directory, address));
    const detail =
      size > 0
        ? t('{0} calls the {1} people who are there, and those who are away.', '@all', size)
        : t('{0} calls all who are there, and those who are away.', '@all');
    if (!(await confirm(question, detail, t('Send to Everyone'))))
      throw new NatterError('declined', t('It would have notified everyone in the room.'));
  }
  return account.send(address, text, options);
}
