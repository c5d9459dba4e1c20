/** A message that was never corrected is its own only version, and has no row in `versions`. */
import type { ArchivePlace, Arrival } from '../model/change';
import type { Direction } from '../model/chat';
import type { Edit } from './edit';
import type { Files } from './files';
import { insertion, updateRow } from './row-writes';
import {
  comparePlaces,
  fileOf,
  PROVISIONAL,
  readDetails,
  writeDetails,
  type MessageRow,
  type Version,
} from './rows';

/** No clock is taken to be further off than this. */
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

/** The original, then the corrections in the order they were sent. */
export function versionsOf(files: Files, row: MessageRow): NumberedVersion[] {
  if (!row.edited) return [{ ...row, number: 0 }];
  return files
    .get(fileOf(row.key))
    .all<NumberedVersion>('SELECT * FROM versions WHERE key = ?', [row.key])
    .sort((a, b) => Number(a.number > 0) - Number(b.number > 0) || comparePlaces(a, b));
}

export type Reader = Pick<Edit, 'files' | 'catalogue'>;

/** Of several that pass the test, the latest in the conversation. */
export function findVersion(
  { files, catalogue }: Reader,
  conversation: string,
  id: string | undefined,
  test: (version: NumberedVersion, row: MessageRow) => boolean,
): Found | undefined {
  return (id === undefined ? [] : catalogue.candidates(conversation, id))
    .flatMap((row) => versionsOf(files, row).map((version) => ({ row, version })))
    .filter(({ row, version }) => test(version, row))
    .sort((a, b) => comparePlaces(b.version, a.version))[0];
}

/** What a correction, receipt or error refers to. Ids get reused, but nothing refers forwards. */
export function findTarget(
  edit: Edit,
  { conversation, target, place }: { conversation: string; target: string; place?: ArchivePlace },
  direction: Direction,
  accepts: (row: MessageRow) => boolean = () => true,
): Found | undefined {
  return findVersion(
    edit,
    conversation,
    target,
    (version, row) =>
      row.direction === direction &&
      version.wire_id === target &&
      !isAfter(version, place) &&
      accepts(row),
  );
}

export function isAfter({ seq, sent_at }: Version, place: ArchivePlace | undefined): boolean {
  return !!place && (seq < PROVISIONAL ? seq > place.seq : sent_at > place.at + DAY_MS);
}

/** `earliest` is the time before which it must not go, unless the server's archive says so. */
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

/** Changes one version, or adds it, and makes the message show the right one. */
export function saveVersion(
  edit: Edit,
  { row, version }: Found,
  fields: Partial<Version> = {},
): Found {
  const saved = { ...version, ...fields };
  if (readDetails(row).retracted && version.number > 0)
    Object.assign(saved, { body: '', details: null });
  if (!row.edited && version.number === 0)
    return { row: updateRow(edit, row, fields), version: saved };

  const write = (one: NumberedVersion): void =>
    edit.files.write(fileOf(row.key), REPLACE, valuesOf(one));
  if (!row.edited) write({ ...row, number: 0 });
  write(saved);
  const { body, status, failure, ...latest } = versionsOf(edit.files, { ...row, edited: 1 }).at(
    -1,
  ) as Version;
  const { rich, mentions, unstyled, sources, encryption } = readDetails(latest);
  const details = readDetails(row).retracted
    ? row.details
    : writeDetails({ ...readDetails(row), rich, mentions, unstyled, sources, encryption });
  const own = version.number === 0 ? fields : {};
  return {
    row: updateRow(edit, row, { ...own, edited: 1, body, status, failure, details }),
    version: saved,
  };
}

/** Makes a new version findable, and lets what was waiting for it apply. */
export function register(
  edit: Edit,
  row: MessageRow,
  { wire_id, origin_id, stanza_id }: Version,
): void {
  for (const id of new Set([wire_id, origin_id, stanza_id])) {
    if (id === null) continue;
    edit.catalogue.addId(row, id);
    edit.newIds.push([row.conversation, id]);
  }
}
