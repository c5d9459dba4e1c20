import { summarizeFiles, textWithoutLinks } from '../../src/model/files/files';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { splitOccupant } from '../../src/model/rooms/room';
import { shownText } from '../../src/model/text/shown';
import type { State } from '../state';

export type NameOf = (address: string) => string;

/** Returns a function that names the senders in one conversation. */
export function namesIn({ account, header, names }: State): NameOf {
  return (address) => {
    const nick = splitOccupant(address)[1];
    if (address === account) return t('You');
    return nick === undefined ? (header?.name ?? '') : (names.get(nick) ?? nick);
  };
}

/** A message in a few words. */
export function summaryOf(message: ChatMessage): string {
  const { subject, form, retracted, unreadable } = message;
  if (unreadable) return t('An encrypted message');
  if (retracted) return t('A deleted message');
  return (
    (
      shownText({ ...message, body: textWithoutLinks(message) }).replace(/^\/me /, '') ||
      summarizeFiles(message)
    ).slice(0, 200) ||
    subject ||
    form?.title ||
    t('A message')
  );
}
