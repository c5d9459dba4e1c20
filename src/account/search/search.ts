import * as v from 'valibot';
import type { Hit, Query } from '../../archive/search/search';
import { editorOperation, maybe, operation, text } from '../../features/operation';
import { byPosition, type ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed } from '../../model/search/fold';
import { isEmpty, readSearch, type Search, type SearchOptions } from '../../model/search/search';
import { pageSize } from '../history/history';
import type { Parts } from '../parts';

function namesOf({ features }: Parts, address: string): string[] {
  const [bare, nick] = splitOccupant(address);
  if (nick !== undefined) return [nick];
  const { roster, profiles, rooms } = features;
  const given = roster.items.get(bare)?.name ?? rooms.get(bare)?.describe().name;
  return [given, profiles.all.get(bare)?.nickname].flatMap((name) => name ?? []);
}

export async function toQuery(
  parts: Parts,
  search: Search,
  only: string | undefined,
): Promise<Query> {
  const { from, in: within, ...rest } = search;
  const own = parts.connection.jid.toString();
  const known = from.length + within.length > 0 ? await parts.archive.call('conversations') : [];
  function named(wanted: string[], addresses: string[]): string[] {
    const fits = (address: string, one: string): boolean => {
      if (one.toLowerCase() === 'me') return address === own;
      if (one.includes('@')) return address.toLowerCase().startsWith(one.toLowerCase());
      const local = address.includes('/') ? '' : (address.split('@')[0] ?? '');
      return [local, ...namesOf(parts, address)].some((name) => isNamed(name, one));
    };
    return addresses.filter((address) => wanted.some((one) => fits(address, one)));
  }

  const addresses = known.map(({ address }) => address);
  const conversations = within.length > 0 ? named(within, addresses) : undefined;
  const nicks = from.filter((one) => one.toLowerCase() !== 'me');
  return {
    ...rest,
    conversations: only === undefined ? conversations : [only],
    senders: from.length > 0 ? { addresses: named(from, [own, ...addresses]), nicks } : undefined,
  };
}

/** Segments overlap in time, so the search continues until no remaining segment can hold a newer hit. */
export async function runQuery(
  { archive }: Parts,
  query: Query,
  limit: number,
  isWanted: () => boolean = () => true,
): Promise<ChatMessage[]> {
  let hits: Hit[] = [];
  let plan = await archive.call('planSearch', query);
  while (plan.length > 0 && isWanted()) {
    const segments = plan.map(([segment]) => segment);
    const step = await archive.call('searchStep', segments, query, limit);
    hits = hits
      .concat(step.hits)
      .sort((a, b) => byPosition(b.message, a.message))
      .slice(0, limit);
    const oldest = hits[limit - 1]?.at ?? -Infinity;
    plan = plan.slice(step.searched).filter(([, newest]) => newest >= oldest);
  }
  return hits.map(({ message }) => message);
}

const SEARCH_OPTIONS = v.object({ limit: maybe(v.number()), conversation: maybe(v.string()) });

export function searchOperations(parts: Parts) {
  const latest = new Map<string | undefined, symbol>();

  async function find(
    words: string,
    options: SearchOptions = {},
    searcher?: string,
  ): Promise<ChatMessage[]> {
    const limit = pageSize(options.limit);
    const turn = Symbol();
    latest.set(searcher, turn);
    const search = readSearch(words);
    const query = await toQuery(parts, search, options.conversation);
    const isAsking = limit > 0 && (options.conversation !== undefined || !isEmpty(search));
    const isWanted = (): boolean => searcher === undefined || latest.get(searcher) === turn;
    const messages = isAsking ? await runQuery(parts, query, limit, isWanted) : [];
    if (latest.get(searcher) === turn) latest.delete(searcher);
    return messages;
  }

  return {
    /** The messages that match a query of words, phrases, exclusions and filters such as `from:`; newest first. */
    search: operation(
      { takes: [text('query'), ['options', maybe(SEARCH_OPTIONS)]], mayRepeat: true },
      (query: string, options?: { limit?: number; conversation?: string }) => find(query, options),
    ),
    /** The rooms that this query covers and whose older messages are only on the server, where it cannot look. */
    unsearchedRooms: operation(
      { takes: [text('query'), ['options', maybe(SEARCH_OPTIONS)]], mayRepeat: true },
      async (query: string, options?: { limit?: number; conversation?: string }) => {
        const { conversations, after = -Infinity } = await toQuery(
          parts,
          readSearch(query),
          options?.conversation,
        );
        return parts.features.rooms
          .all()
          .filter(({ address }) => conversations?.includes(address) ?? true)
          .filter(({ history }) => history.hasOlder && history.reachesBackTo > after)
          .map(({ address }) => address);
      },
    ),
    /** Like `search`, but a later call with the same `searcher` stops this one early. */
    searchAsTyped: editorOperation({ mayRepeat: true }, find),
  };
}
