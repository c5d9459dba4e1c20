import type { Hit, Query } from '../../archive/search/search';
import { byPosition, type ChatMessage } from '../../model/messages/chat';
import { splitOccupant } from '../../model/rooms/room';
import { isNamed, readSearch, type SearchOptions } from '../../model/search/search';
import type { Parts } from '../parts';

/** Every name that the user may know a person or a room by. */
function namesOf({ features }: Parts, address: string): string[] {
  const [bare, nick] = splitOccupant(address);
  if (nick !== undefined) return [nick];
  const { roster, profiles, rooms } = features;
  const given = roster.items.get(bare)?.name ?? rooms.get(bare)?.describe().name;
  return [given, profiles.all.get(bare)?.nickname].flatMap((name) => name ?? []);
}

async function toQuery(parts: Parts, text: string, only: string | undefined): Promise<Query> {
  const { from, in: within, ...rest } = readSearch(text);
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

export type Search = (
  text: string,
  options: SearchOptions & { limit: number },
) => Promise<ChatMessage[]>;

/** Segments overlap in time, so it goes on until none that is left can hold a newer hit. */
export function searchIn(parts: Parts): Search {
  const { archive } = parts;
  const latest = new Map<string | undefined, symbol>();

  return async (text, { limit, conversation, searcher }) => {
    const turn = Symbol();
    latest.set(searcher, turn);
    const query = await toQuery(parts, text, conversation);
    let hits: Hit[] = [];
    for (const [segment, newest] of limit > 0 ? await archive.call('planSearch', query) : []) {
      if (newest < (hits[limit - 1]?.at ?? -Infinity)) break;
      if (searcher !== undefined && latest.get(searcher) !== turn) break;
      hits = hits
        .concat(await archive.call('searchSegment', segment, query, limit))
        .sort((a, b) => byPosition(b.message, a.message))
        .slice(0, limit);
    }
    if (latest.get(searcher) === turn) latest.delete(searcher);
    return hits.map(({ message }) => message);
  };
}
