import type { Archive } from '../archive/archive';
import type { Features } from '../features/install';
import { privateChatWith } from '../features/rooms/irc';
import { splitOccupant } from '../model/rooms/room';
import { Jid } from '../stanza/addresses/jid';

/**
 * The conversation that an address refers to. A new address is normalised and checked strictly. An address
 * that a server delivered is used unchanged, since normalising could turn it into someone else's.
 */
export async function resolve(features: Features, archive: Archive, text: string): Promise<string> {
  if (Jid.tryParse(text)?.bare.toString() === text && /^[\w.@-]+$/.test(text)) return text;
  const hasHistory = async (): Promise<boolean> =>
    (await archive.call('history', text, { limit: 1 })).length > 0;
  const person = privateChatWith(features.rooms, text);
  if (person !== text && !(await hasHistory()))
    return features.foldAddress(Jid.parse(person)).toString();
  const isKnown =
    (features.rooms.get(splitOccupant(text)[0]) && Jid.fromWire(text)?.toString() === text) ||
    features.roster.items.has(text) ||
    features.subscriptions.asking().includes(text) ||
    (await hasHistory());
  if (isKnown) return text;
  const jid = features.foldAddress(Jid.fromInput(text));
  return (features.rooms.get(jid.bare.toString()) ? jid : jid.bare).toString();
}
