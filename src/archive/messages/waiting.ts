/** Changes whose target message has not arrived. Space is shared fairly, so no sender can crowd out others. */
import { LIMITS } from '../../model/limits';
import type { Change, Correction, RetractionChange } from '../../model/storage/change';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';
import { mayEraseWaiting } from './permission';

type Reference = Extract<Change, { target: string }>;
type Waiting<Kind> = [offset: number, change: Extract<Reference, { kind: Kind }>];

/** A row's `sender` is a group, a line break and the person. Each room is a group; all strangers are one. */
const STRANGERS = 'strangers';
/** The limits are enforced each time this many more bytes have been added. */
const CHECK_BYTES = 64 * 1024;
/** The limit per sender and message, not counting corrections. Each change may be retried many times. */
const MOST_FOR_A_MESSAGE = 100;

const CONTACT = { table: 'contacts', sql: 'SELECT 1 FROM contacts WHERE address = ?' };
const ANY = { table: 'waiting', sql: 'SELECT 1 FROM waiting WHERE conversation = ? LIMIT 1' };
const SAME = 'FROM waiting WHERE conversation = ? AND target = ? AND +sender = ?';

/** Quotes inside JSON strings are escaped, so no message text can match this. */
const isOfKind = (kind: Reference['kind']): string => `instr(json, '"kind":"${kind}"')`;

function senderOf(files: Files, change: Reference): string {
  const { conversation } = change;
  const { direction, inRoom } =
    change.kind === 'status' ? { direction: 'in', inRoom: undefined } : change;
  if (direction === 'out') return 'own\n';
  if (inRoom) return `${conversation}\n${inRoom.author ?? inRoom.occupant}`;
  const isContact = files.get(ACCOUNT).cachedRow(CONTACT, conversation);
  return isContact ? `${conversation}\n` : `${STRANGERS}\n${conversation.split('/')[0] ?? ''}`;
}

/** Stores a change until its target arrives. A row's key is the running total of bytes, including its own. */
export function wait(files: Files, change: Reference): void {
  const same = [change.conversation, change.target, senderOf(files, change)];
  if (change.kind !== 'correction' && isOneTooMany(files, same)) return;
  if (change.kind === 'retraction') emptyCorrections(files, change, same);
  const isDeleted =
    change.kind === 'correction' &&
    waitingOf(files, 'retraction', same).some(([, one]) => mayEraseWaiting(one, change));
  const json = JSON.stringify(isDeleted ? emptied(change) : change);
  const bytes = Buffer.byteLength(json);
  if (bytes > LIMITS.waitingBytes / 16) return;

  const last = files.get(ACCOUNT).number('SELECT max(offset) FROM waiting') ?? 0;
  files.write(
    ACCOUNT,
    'INSERT INTO waiting (offset, json, bytes, conversation, target, sender) VALUES (?, ?, ?, ?, ?, ?)',
    [last + bytes, json, bytes, ...same],
  );
  if (Math.floor((last + bytes) / CHECK_BYTES) > Math.floor(last / CHECK_BYTES)) makeRoom(files);
}

/** Removes and returns the changes that wait for this target, in the order in which they arrived. */
export function takeWaiting(files: Files, conversation: string, target: string): Reference[] {
  if (!files.get(ACCOUNT).cachedRow(ANY, conversation)) return [];
  const where = 'FROM waiting WHERE conversation = ? AND target = ?';
  const rows = files
    .get(ACCOUNT)
    .all<{ json: string }>(`SELECT json ${where} ORDER BY offset`, [conversation, target]);
  if (rows.length > 0) files.write(ACCOUNT, `DELETE ${where}`, [conversation, target]);
  return rows.map(({ json }) => JSON.parse(json) as Reference);
}

/** Returns each change with its row's key. */
export function allWaiting<Kind extends Reference['kind']>(
  files: Files,
  kind: Kind,
  conversation?: string,
): Waiting<Kind>[] {
  return conversation === undefined
    ? waitingOf(files, kind, [], 'FROM waiting WHERE 1')
    : waitingOf(files, kind, [conversation], 'FROM waiting WHERE conversation = ?');
}

/** False if the change has been removed already. */
export function stopWaiting(files: Files, offset: number, change: Reference): boolean {
  const where = 'FROM waiting WHERE offset = ? AND json = ?';
  const values = [offset, JSON.stringify(change)];
  if (!files.get(ACCOUNT).number(`SELECT 1 ${where}`, values)) return false;
  files.write(ACCOUNT, 'DELETE FROM waiting WHERE offset = ?', [offset]);
  return true;
}

function isOneTooMany(files: Files, same: string[]): boolean {
  const sql = `SELECT count(*) ${SAME} AND NOT ${isOfKind('correction')}`;
  return (files.get(ACCOUNT).number(sql, same) ?? 0) >= MOST_FOR_A_MESSAGE;
}

function waitingOf<Kind extends Reference['kind']>(
  files: Files,
  kind: Kind,
  same: string[],
  rows: string = SAME,
): Waiting<Kind>[] {
  return files
    .get(ACCOUNT)
    .all<{ offset: number; json: string }>(
      `SELECT offset, json ${rows} AND ${isOfKind(kind)}`,
      same,
    )
    .map(({ offset, json }) => [offset, JSON.parse(json) as Extract<Reference, { kind: Kind }>]);
}

/** A retraction also erases the text of waiting edits, since the message itself may never arrive. */
function emptyCorrections(files: Files, retraction: RetractionChange, same: string[]): void {
  for (const [offset, correction] of waitingOf(files, 'correction', same)) {
    if (!mayEraseWaiting(retraction, correction)) continue;
    files.write(ACCOUNT, 'UPDATE waiting SET json = ? WHERE offset = ?', [
      JSON.stringify(emptied(correction)),
      offset,
    ]);
    files.write(ACCOUNT, 'UPDATE saved SET scrub = 1');
  }
}

/** The ids stay, since other changes may refer to the message by them. */
function emptied(correction: Correction): Correction {
  const { encryption, encryptedBy, hasClearReferences } = correction.details ?? {};
  const details = { encryption, encryptedBy, hasClearReferences };
  return { ...correction, body: '', details, subject: undefined, extra: undefined } as Correction;
}

/** Drops the oldest changes of the senders that use the most space, in the groups that use the most. */
function makeRoom(files: Files): void {
  const groups = new Map<string, Map<string, number>>();
  const sql = 'SELECT sender, sum(bytes) AS bytes FROM waiting GROUP BY sender';
  for (const { sender, bytes } of files.get(ACCOUNT).all<{ sender: string; bytes: number }>(sql)) {
    const [group = ''] = sender.split('\n');
    groups.set(group, (groups.get(group) ?? new Map<string, number>()).set(sender, bytes));
  }
  const shrink = (senders: Map<string, number>, most: number): void => {
    const share = fairShare([...senders.values()], most);
    for (const [sender, bytes] of senders) if (bytes > share) dropOldest(files, sender, share);
  };
  shrink(groups.get(STRANGERS) ?? new Map<string, number>(), LIMITS.strangers.waitingBytes);
  groups.delete(STRANGERS);
  const totals = [...groups.values()].map((senders) =>
    [...senders.values()].reduce((a, b) => a + b),
  );
  const share = fairShare(totals, LIMITS.waitingBytes);
  for (const senders of groups.values()) shrink(senders, share);
}

/** The cap on each size that keeps their total within `room`. */
function fairShare(sizes: number[], room: number): number {
  let left = room;
  for (const [index, size] of sizes.sort((a, b) => a - b).entries()) {
    const share = left / (sizes.length - index);
    if (size > share) return share;
    left -= size;
  }
  return Infinity;
}

function dropOldest(files: Files, sender: string, keep: number): void {
  files.write(
    ACCOUNT,
    `DELETE FROM waiting WHERE offset IN (SELECT offset FROM (
       SELECT offset, sum(bytes) OVER (ORDER BY offset DESC) AS newer FROM waiting WHERE sender = ?
     ) WHERE newer > ?)`,
    [sender, Math.floor(keep)],
  );
}
