/** A gateway echoes a message one line at a time, and splits long lines. */
import type { Arrival } from '../../model/storage/change';
import { readDetails } from './rows';
import type { Found } from './versions';

/** Messages that an echo without ids may match are indexed under this id, unless they are in the outbox. */
export const AWAITS_ECHO = 'natter:awaits-echo';

/** No gateway cuts a line shorter than this. */
const SHORTEST_CUT = 100;

/** The echo's text, without the quote that Natter puts before a reply. */
function wordsOf({ row }: Found, { body, details }: Arrival): string {
  const isQuoting = readDetails(row).reply && !details?.reply;
  return (isQuoting ? body.replace(/^(>.*(\n|$))+/, '') : body).trim();
}

/** Whether the message contains all of the echo's text. */
export function isPieceOf(found: Found, arrival: Arrival): boolean {
  return arrival.body !== '' && found.version.body.includes(wordsOf(found, arrival));
}

/**
 * The offset in the body at which the echo ends, if it is the message's first piece (`isFirst`) or its
 * next. With `isWholeLine`, the echo must end where a gateway would split.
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
