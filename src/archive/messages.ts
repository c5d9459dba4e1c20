import type { NewMessage } from '../model/change';
import type { Catalogue } from './catalogue';
import type { Edit } from './edit';
import { fileOf, segmentOf, type MessageRow } from './rows';
import { ACCOUNT } from './schema';
import { wordParts } from './words';

const DAY = 24 * 60 * 60 * 1000;

const COLUMNS = `key conversation at seq sender direction type sent_at status failure unread wire_id
  origin_id stanza_id subject body parts extra`.split(/\s+/) as (keyof MessageRow)[];
const INSERT = `INSERT INTO messages (${COLUMNS.join()}) VALUES (${COLUMNS.map(() => '?').join()})`;

/** Stores a message, unless it is one that is already stored. */
export function addMessage(edit: Edit, message: NewMessage): void {
  if (findCopy(edit.catalogue, message)) return;

  const { catalogue, files } = edit;
  const { conversation, ids } = message;
  const key = catalogue.nextKey();
  const row: MessageRow = {
    key,
    conversation,
    at: Math.max(message.arrivedAt, catalogue.conversation(conversation)?.lastAt ?? 0),
    seq: key,
    sender: message.from,
    direction: message.direction,
    type: message.type,
    sent_at: message.sentAt,
    status: message.status,
    failure: null,
    unread: Number(message.unread),
    wire_id: ids.id ?? null,
    origin_id: ids.originId ?? null,
    stanza_id: ids.stanzaId ?? null,
    subject: message.subject ?? null,
    body: message.body,
    parts: wordParts(`${message.subject ?? ''} ${message.body}`),
    extra: message.extra ?? null,
  };

  files.write(
    fileOf(key),
    INSERT,
    COLUMNS.map((column) => row[column]),
  );
  files.write(fileOf(key), 'INSERT INTO search (docid, subject, body, parts) VALUES (?, ?, ?, ?)', [
    key,
    row.subject,
    row.body,
    row.parts,
  ]);
  for (const id of new Set([ids.id, ids.originId, ids.stanzaId])) {
    if (id !== undefined) catalogue.addId(row, id);
  }
  const { at, unread } = row;
  catalogue.extend({ conversation, segment: segmentOf(key), first_at: at, last_at: at, unread });
  if (row.status === 'pending') files.write(ACCOUNT, 'INSERT INTO outbox VALUES (?)', [key]);
  edit.added(row);
}

function findCopy(catalogue: Catalogue, message: NewMessage): MessageRow | undefined {
  const { id, originId, stanzaId } = message.ids;
  const by = (
    wireId: string | undefined,
    test: (row: MessageRow) => boolean,
  ): MessageRow | undefined =>
    wireId === undefined ? undefined : catalogue.find(message.conversation, wireId, test);

  return (
    by(stanzaId, (row) => row.stanza_id === stanzaId) ??
    by(originId ?? id, (row) => isSentAgain(row, message))
  );
}

/** A sender may use an id twice, so an id that it chose proves nothing by itself. */
function isSentAgain(row: MessageRow, message: NewMessage): boolean {
  const { id, originId, stanzaId } = message.ids;
  if (row.direction !== message.direction || row.body !== message.body) return false;
  if (originId !== undefined) return row.origin_id === originId;

  // A plain id may be a counter that starts again, and "ok" is said more than once.
  const serverCountedTwo = stanzaId !== undefined && row.stanza_id !== null;
  return row.wire_id === id && !serverCountedTwo && Math.abs(row.sent_at - message.sentAt) < DAY;
}
