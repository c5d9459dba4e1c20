/** A gateway passes a message on a line at a time, and cuts a long line where it must. */
import type { Arrival } from '../../model/storage/change';
import { readDetails } from './rows';
import type { Found } from './versions';

/** What an echo without ids may belong to is filed under this, unless it is in the outbox. */
export const AWAITS_ECHO = 'natter:awaits-echo';

/** No gateway cuts a line shorter than this. */
const SHORTEST_CUT = 100;

/** The echo's words, without the quote that Natter puts before a reply. */
function wordsOf({ row }: Found, { body, details }: Arrival): string {
  const isQuoting = readDetails(row).reply && !details?.reply;
  return (isQuoting ? body.replace(/^(>.*(\n|$))+/, '') : body).trim();
}

/** Whether the echo says nothing that the message does not. */
export function isPieceOf(found: Found, arrival: Arrival): boolean {
  return arrival.body !== '' && found.version.body.includes(wordsOf(found, arrival));
}

/**
 * If the echo is the message's first piece, or else its next: how far into the body that comes.
 * With `isWholeLine` it must end where a gateway would cut.
 */
export function nextPieceEnd(
  found: Found,
  arrival: Arrival,
  isFirst: boolean,
  isWholeLine = false,
): number | undefined {
  const { body, wire_id } = found.version;
  const { echoed } = readDetails(found.row);
  const from = isFirst ? 0 : echoed?.wireId === wire_id ? echoed.end : undefined;
  if (from === undefined || arrival.body.trim() === '') return undefined;
  const rest = body.slice(from).trimStart();
  const whole = arrival.body.trim();
  const piece = from > 0 || rest.startsWith(whole) ? whole : wordsOf(found, arrival);
  if (!rest.startsWith(piece)) return undefined;
  const isCutThere =
    piece === '' ||
    piece.length >= SHORTEST_CUT ||
    /^[^\S\n]*(\n|$)/.test(rest.slice(piece.length));
  return isWholeLine && !isCutThere ? undefined : body.length - rest.length + piece.length;
}
