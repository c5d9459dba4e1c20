/**
 * Finds the stored message that an arriving duplicate or room echo belongs to. A room may change a
 * message's ids or text, split it into pieces, and replay it on joining with no id at all.
 */
import { splitOccupant } from '../../model/rooms/room';
import type { Arrival, InRoom } from '../../model/storage/change';
import type { Edit } from '../edit';
import { readPage } from '../history/history';
import { readMemory } from '../memory';
import { readOutbox } from '../sending/outbox';
import { findAssigned, findVersion } from './find-by-id';
import { may, sourceOf } from './permission';
import { readDetails, type MessageRow, type Version } from './rows';
import { AWAITS_ECHO, isPieceOf, nextPieceEnd } from './split-lines';
import { DAY_MS, originalOf, versionsOf, type Found } from './versions';

/** More messages than a room replays on joining. */
const REPLAY_MESSAGES = 100;
/** How far this computer's clock may differ from the room's when a message is matched by its text. */
const SLACK_MS = 15 * 60_000;
/** The stricter limit, for when the order of the messages or their ids suggest that they differ. */
const SAME_MOMENT_MS = 5000;

type InRoomArrival = Arrival & { inRoom: InRoom };

export function findCopy(edit: Edit, arrival: Arrival): Found | undefined {
  const { conversation, ids, inRoom } = arrival;
  const mayBe = (row: MessageRow): boolean => may(sourceOf(arrival), 'repeat', row);
  const copy =
    findAssigned(edit, conversation, ids.stanzaId, mayBe) ??
    findVersion(
      edit,
      conversation,
      ids.originId ?? ids.id,
      (version, row) => isSentAgain(version, row, arrival) && mayBe(row),
    ) ??
    (inRoom && findInRoom(edit, { ...arrival, inRoom }));
  return copy && mayBe(copy.row) ? copy : undefined;
}

/** The id under which a message is indexed once it has appeared in a replay that has no ids. */
export function replayId({ replay, occupant }: InRoom): string | undefined {
  return replay && `replay ${replay.stamp} ${occupant}`;
}

function replayStamps(row: MessageRow): number[] {
  const ids = readDetails(row).otherIds ?? [];
  return ids.flatMap((id) => /^replay (-?\d+) /.exec(id)?.[1] ?? []).map(Number);
}

function hasNoWords(row: MessageRow, { details }: Arrival): boolean {
  return [readDetails(row), details].some((one) => one?.retracted ?? one?.unreadable);
}

/** A sender may reuse an id, so a matching sender-chosen id is not enough by itself. */
function isSentAgain(version: Version, row: MessageRow, arrival: Arrival): boolean {
  const { id, originId, stanzaId } = arrival.ids;
  if (arrival.inRoom && row.direction === 'in' && row.sender !== arrival.inRoom.occupant)
    return false;
  if (
    row.direction !== arrival.direction ||
    (!hasNoWords(row, arrival) && lines(version.body) !== lines(arrival.body))
  )
    return false;
  if (originId !== undefined) return (version.origin_id ?? version.wire_id) === originId;

  // A plain id may be a counter that restarts, and a text such as "ok" is sent more than once.
  const serverCountedTwo = stanzaId !== undefined && version.stanza_id !== null;
  const gap = Math.abs(version.sent_at - arrival.sentAt);
  // But a room sends a private message to each of the user's devices, and each copy gets a stanza id.
  const isFromOccupant = splitOccupant(arrival.conversation)[1] !== undefined;
  return version.wire_id === id && gap < DAY_MS && (!serverCountedTwo || isFromOccupant);
}

/** A server that writes XML out again may turn a carriage return into a line feed. */
function lines(body: string): string {
  return body.replace(/\r\n?/g, '\n');
}

function findInRoom(edit: Edit, arrival: InRoomArrival): Found | undefined {
  const { inRoom, direction, ids } = arrival;
  const seemsOwn = direction === 'out' || (!!inRoom.mayBeOwn && !!inRoom.hasOwnNick);
  // An unknown origin id means that another device sent the message.
  const mayGoByWords = seemsOwn && ids.originId === undefined;
  return (
    (seemsOwn || inRoom.mayBeOwn ? findOwnById(edit, arrival, seemsOwn) : undefined) ??
    findReplayedBefore(edit, arrival) ??
    (inRoom.replay && findReplayed(edit, arrival, mayGoByWords)) ??
    (mayGoByWords ? findOwnByWords(edit, arrival) : undefined)
  );
}

/** The first echo may have any text. A later echo with different text is stored as a separate message. */
function findOwnById(edit: Edit, arrival: Arrival, seemsOwn: boolean): Found | undefined {
  const { conversation, ids, details } = arrival;
  const id = ids.originId ?? ids.id;
  return findVersion(edit, conversation, id, (version, row) => {
    if (row.direction !== 'out' || version.origin_id !== id) return false;
    if (isPieceOf({ row, version }, arrival) || details?.unreadable) return true;
    // The nickname may no longer be the user's, and whoever has it now could have copied the id.
    const isEncrypted = readDetails(version).encryption !== undefined;
    return seemsOwn && (awaitsEcho(version) || isEncrypted || hasNoWords(row, arrival));
  });
}

/** Whether there is no proof yet that this version was sent. */
export function awaitsEcho(version: Version): boolean {
  return (
    version.status === 'pending' ||
    (version.status === 'failed' && readDetails(version).wasPending === true)
  );
}

/** Matches an echo by text: the first of the user's messages not yet fully echoed whose next piece it is. */
function findOwnByWords(edit: Edit, arrival: Arrival): Found | undefined {
  const { files, catalogue } = edit;
  const { conversation, sentAt } = arrival;
  const begun = catalogue
    .candidates(conversation, AWAITS_ECHO)
    .reverse()
    .flatMap((row) => versionsOf(files, row).map((version) => ({ row, version })))
    .filter(({ row, version }) => awaitsEcho(version) || readDetails(row).echoed);
  const queued = readOutbox(files, catalogue).filter((item) => item.conversation === conversation);
  // A message that has never been sent has no echo.
  const unsent = new Set(queued.length > 0 ? readMemory(files)[`unsent ${conversation}`] : []);
  const waiting = queued
    .filter(({ wireId }) => !unsent.has(wireId))
    .flatMap(
      ({ wireId }) =>
        findVersion(edit, conversation, wireId, (one) => one.status === 'pending') ?? [],
    );
  const fits = (found: Found): boolean =>
    found.row.direction === 'out' &&
    found.version.sent_at - sentAt < SLACK_MS &&
    nextPieceEnd(found, arrival, awaitsEcho(found.version), true) !== undefined;
  const isRecent = ({ row, version }: Found): boolean =>
    sentAt - (readDetails(row).echoed?.at ?? version.sent_at) < SLACK_MS;
  // A failed message is tried last: the user may have written it again.
  const [givenUp, going] = [true, false].map((is) =>
    begun.filter((found) => awaitsEcho(found.version) === is && isRecent(found)),
  ) as [Found[], Found[]];
  return [...going, ...waiting, ...givenUp].find(fits);
}

function findReplayedBefore(edit: Edit, arrival: InRoomArrival): Found | undefined {
  const { conversation, inRoom } = arrival;
  const id = replayId(inRoom);
  if (id === undefined) return undefined;
  const same = edit.catalogue
    .indexedUnder(conversation, id)
    .sort((a, b) => a.key - b.key)
    .flatMap((row) => withWords(edit, row, arrival) ?? []);
  // One message may have the same line twice.
  return same[inRoom.replay?.repeats ?? 0] ?? same.find((found) => isInPieces(found.row));
}

const isInPieces = (row: MessageRow): boolean => readDetails(row).echoed !== undefined;

function withWords({ files }: Edit, row: MessageRow, arrival: Arrival): Found | undefined {
  if (hasNoWords(row, arrival)) return { row, version: originalOf(files, row) };
  return versionsOf(files, row)
    .map((version) => ({ row, version }))
    .find((found) =>
      isInPieces(row)
        ? isPieceOf(found, arrival)
        : lines(found.version.body) === lines(arrival.body),
    );
}

/** The earliest message that arrived live with this text and is not yet matched to a replayed message. */
function findReplayed(edit: Edit, arrival: InRoomArrival, mayBeOwn: boolean): Found | undefined {
  const { conversation, sentAt, ids, inRoom } = arrival;
  const stamp = inRoom.replay?.stamp ?? sentAt;
  const rows = readPage(edit.files, edit.catalogue, conversation, { limit: REPLAY_MESSAGES });
  const lastReplayed = rows.findLastIndex((row) => replayStamps(row).some((one) => one <= stamp));
  for (const [index, row] of rows.entries()) {
    const isFromThem = row.direction === 'out' ? mayBeOwn : row.sender === inRoom.occupant;
    const hasOtherId = row.direction === 'in' && ids.id !== undefined && ids.id !== row.wire_id;
    const isFree = replayStamps(row).length === 0 || isInPieces(row) || row.edited === 1;
    if (!isFromThem || !isFree || hasNoWords(row, arrival)) continue;
    const found = withWords(edit, row, arrival);
    const slack = index < lastReplayed || hasOtherId ? SAME_MOMENT_MS : SLACK_MS;
    if (!found || awaitsEcho(found.version)) continue;
    if (Math.abs(found.version.sent_at - sentAt) < slack) return found;
  }
  return undefined;
}
