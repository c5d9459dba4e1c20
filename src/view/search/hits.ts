/** Searches every account, and formats the hits for a list. */
import { summarizeFiles, textWithoutLinks } from '../../model/files/files';
import { t } from '../../model/l10n';
import type { ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { fold } from '../../model/search/fold';
import { readSearch } from '../../model/search/search';
import { patternOf } from '../../model/search/terms';
import { shownText } from '../../model/text/shown';
import type { Directory } from '../directory';
import { labelOf } from '../people/person';
import { oneLine, plain } from '../plain-text';

export interface Hit {
  directory: Directory;
  message: ChatMessage;
}

/** Newest first. */
export async function searchAll(
  directories: Directory[],
  text: string,
  { limit, searcher }: { limit: number; searcher: string },
): Promise<Hit[]> {
  const lists = await Promise.all(
    directories.map(async (directory) =>
      ((await directory.account?.searchAsTyped(text, { limit }, searcher)) ?? []).map(
        (message) => ({
          directory,
          message,
        }),
      ),
    ),
  );
  const hits = lists.flat();
  if (lists.length > 1) hits.sort((a, b) => b.message.sentAt - a.message.sentAt);
  return hits.slice(0, limit);
}

const LONGEST_SEARCHED = 50_000;

/** A line of the message that starts a little before the first term that was asked for. */
export function excerptOf(message: ChatMessage, query: string): string {
  const term = readSearch(query).terms.find(({ isExcluded }) => !isExcluded);
  const placeIn = (line: string): number => (term ? fold(line).search(patternOf(term)) : 0);
  const lineWith = (words: string): string =>
    [message.subject, words, summarizeFiles(message)]
      .flatMap((part) => (part ? part.slice(0, LONGEST_SEARCHED) : []))
      .join(': ')
      .replace(/\s+/g, ' ');
  const body = textWithoutLinks(message);
  const shown = lineWith(shownText({ ...message, body }));
  // The term may be in what is not shown, such as the address of a link.
  const text = placeIn(shown) < 0 ? lineWith(body) : shown;
  const at = placeIn(text);
  if (at < 40) return oneLine(text);
  const from = text.slice(at - 30).replace(/^\S{0,20} |^[\udc00-\udfff]/, '');
  return oneLine(`…${from}`);
}

export interface Gap {
  directory: Directory;
  address: string;
}

/** The rooms in which the query could not see everything. */
export async function gapsIn(directories: Directory[], text: string): Promise<Gap[]> {
  const lists = await Promise.all(
    directories.map(async (directory) =>
      ((await directory.account?.unsearchedRooms(text)) ?? []).map((address) => ({
        directory,
        address,
      })),
    ),
  );
  return lists.flat();
}

/** Who sent the message, where and when. */
export function originOfHit({ directory, message }: Hit, locale: string): string {
  const { from, conversation, direction, type, sentAt } = message;
  const where = labelOf(directory, conversation);
  const nick = type === 'groupchat' ? oneLine(splitOccupant(from)[1] ?? t('You'), 40) : undefined;
  const who = nick
    ? t('{0} in {1}', nick, where)
    : direction === 'out'
      ? t('You to {0}', where)
      : where;
  const when = new Date(sentAt).toLocaleString(locale, { dateStyle: 'medium', timeStyle: 'short' });
  return [who, when, directory.isOneOfSeveral ? plain(directory.address) : []].flat().join(' · ');
}
