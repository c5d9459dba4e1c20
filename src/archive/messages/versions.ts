/** A message that was never corrected is its own only version, and has no row in `versions`. */
import { keepingLinks } from '../../model/files/files';
import type { Arrival } from '../../model/storage/change';
import type { Edit } from '../edit';
import type { Files } from '../storage/files';
import { insertion, updateRow } from './row-writes';
import {
  comparePlaces,
  fileOf,
  isErased,
  PROVISIONAL,
  readDetails,
  writeDetails,
  type MessageRow,
  type Version,
} from './rows';

/** The largest clock error that is allowed for. */
export const DAY_MS = 24 * 60 * 60 * 1000;

/** The original is number 0, and corrections are numbered as they are stored. */
export interface NumberedVersion extends Version {
  number: number;
}

export interface Found {
  row: MessageRow;
  version: NumberedVersion;
}

const [REPLACE, valuesOf] = insertion(
  'REPLACE INTO versions',
  'key number at seq sent_at status failure last_seq wire_id origin_id stanza_id body details',
);

const ID_COLUMNS = ['wire_id', 'origin_id', 'stanza_id'];
const WITH_ID = ID_COLUMNS.map(
  (column) =>
    `SELECT * FROM (SELECT * FROM versions WHERE key = ?1 AND ${column} = ?2 ORDER BY number DESC LIMIT 50)`,
).join(' UNION ');

/** A file gets the indexes that keep editing fast only once one of its messages has this many versions. */
const MANY_VERSIONS = 32;

/** The original, then the corrections in the order they were sent. */
export function versionsOf(files: Files, row: MessageRow): NumberedVersion[] {
  if (!row.edited) return [{ ...row, number: 0 }];
  return files
    .get(fileOf(row.key))
    .all<NumberedVersion>('SELECT * FROM versions WHERE key = ?', [row.key])
    .sort((a, b) => Number(a.number > 0) - Number(b.number > 0) || comparePlaces(a, b));
}

/** The versions that have this id. The number is capped, in case a sender uses one id for everything. */
export function versionsWith(files: Files, row: MessageRow, id: string): NumberedVersion[] {
  if (!row.edited) return [{ ...row, number: 0 }];
  return files.get(fileOf(row.key)).all<NumberedVersion>(WITH_ID, [row.key, id]);
}

/** The correction that was sent last, or else the original. */
export function latestVersion(files: Files, row: MessageRow): NumberedVersion {
  const latest = '+number > 0 ORDER BY at DESC, seq DESC, number DESC';
  return firstVersion(files, row, latest) ?? originalOf(files, row);
}

export function originalOf(files: Files, row: MessageRow): NumberedVersion {
  return firstVersion(files, row, 'number = 0') ?? { ...row, number: 0 };
}

function firstVersion(files: Files, row: MessageRow, which: string): NumberedVersion | undefined {
  const sql = `SELECT * FROM versions WHERE key = ? AND ${which} LIMIT 1`;
  return row.edited
    ? files.get(fileOf(row.key)).all<NumberedVersion>(sql, [row.key])[0]
    : undefined;
}

export function nextNumber(files: Files, row: MessageRow): number {
  const sql = 'SELECT max(number) FROM versions WHERE key = ?';
  return 1 + (row.edited ? (files.get(fileOf(row.key)).number(sql, [row.key]) ?? 0) : 0);
}

/** `earliest` is the lowest time that the version may get, unless the server's archive gives it one. */
export function newVersion(
  arrival: Arrival,
  key: number,
  order: number,
  earliest: number,
): Version {
  const { ids, place } = arrival;
  return {
    key,
    at: place?.at ?? Math.max(arrival.arrivedAt, earliest),
    seq: place?.seq ?? PROVISIONAL + order,
    sent_at: arrival.sentAt,
    status: arrival.status,
    failure: null,
    last_seq: place?.seq ?? null,
    wire_id: ids.id ?? null,
    origin_id: ids.originId ?? null,
    stanza_id: ids.stanzaId ?? null,
    body: arrival.body,
    details: writeDetails(arrival.details),
  };
}

export function writeVersion({ files }: Edit, version: NumberedVersion): void {
  const file = fileOf(version.key);
  files.write(file, REPLACE, valuesOf(version));
  if (version.number === 0 || version.number % MANY_VERSIONS !== 0) return;
  [...ID_COLUMNS, 'at, seq'].forEach((columns, n) =>
    files.write(
      file,
      `CREATE INDEX IF NOT EXISTS versions_${n} ON versions (key, ${columns}, number)`,
    ),
  );
}

/** Copies the original into `versions`, before the row's text is replaced. */
export function keepOriginal(edit: Edit, row: MessageRow): void {
  if (row.edited) return;
  const details = writeDetails({ ...readDetails(row), reply: undefined });
  writeVersion(edit, { ...row, number: 0, details });
}

/** Changes one version, or adds it, and makes the message show the right one. */
export function saveVersion(
  edit: Edit,
  { row, version }: Found,
  fields: Partial<Version> = {},
): Found {
  const saved = { ...version, ...fields };
  const stored = readDetails(row);
  if (isErased(stored) && version.number > 0) Object.assign(saved, { body: '', details: null });
  if (!row.edited && version.number === 0)
    return { row: updateRow(edit, row, fields), version: saved };

  keepOriginal(edit, row);
  writeVersion(edit, saved);
  const edited = { ...row, edited: 1 };
  const { body, status, failure, ...latest } = latestVersion(edit.files, edited);
  const { rich, mentions, unstyled, sources, encryption, hasClearReferences } = readDetails(latest);
  const details = writeDetails({
    ...stored,
    rich,
    mentions,
    unstyled,
    sources,
    ...keepingLinks(readDetails(latest), stored),
    // The lock icon covers all that is shown, so both the original and the correction must be encrypted.
    encryption: encryption && readDetails(originalOf(edit.files, edited)).encryption,
    hasClearReferences: stored.hasClearReferences ?? hasClearReferences,
  });
  const shown = stored.retracted ? { body: '', details: row.details } : { body, details };
  const own = version.number === 0 ? fields : {};
  return {
    row: updateRow(edit, row, { ...own, ...shown, edited: 1, status, failure }),
    version: saved,
  };
}

/** Indexes a new version's ids, so that the changes waiting for them are applied. */
export function register(edit: Edit, row: MessageRow, version: Version): void {
  indexUnder(edit, row, [version.wire_id, version.origin_id], version.at);
  indexUnder(edit, row, [version.stanza_id]);
}

/** Like `register`, for any ids of a message. An id that its sender chose means it only `since` it was sent. */
export function indexUnder(
  edit: Edit,
  row: MessageRow,
  ids: (string | null)[],
  since?: number,
): void {
  for (const id of new Set(ids)) {
    if (id === null) continue;
    edit.catalogue.addId(row, id);
    edit.newIds.push([row.conversation, id]);
    edit.storedIds.push([row.conversation, id, since]);
  }
}
