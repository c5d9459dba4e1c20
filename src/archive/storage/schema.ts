export const ACCOUNT = 'account.sqlite';
export const ACCOUNT_COPY = 'account-copy.sqlite';
export const SEGMENTS = 'segments';

export function segmentFile(number: number): string {
  return `${SEGMENTS}/${number}.sqlite`;
}

export function phraseFileOf(segment: string): string {
  return segment.replace(/sqlite$/, 'phrases');
}

export function segmentNumber(file: string): number | undefined {
  const digits = /(?:^|\/)(\d+)\.sqlite$/.exec(file)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** From this format version on, a file has checksums and Natter's `application_id`. */
export const CHECKED_VERSION = 2;
export const APPLICATION_ID = 0x4e617472;

/** The batch that the account's file records for a segment: 0 for a segment of format 1. */
export function recordedBatch({ version, batch }: { version: number; batch: number }): number {
  return version < CHECKED_VERSION ? 0 : batch;
}

/** The SQL that takes each kind of file from one format version to the next. */
export interface Migration {
  account: string;
  segment: string;
  /** A segment can be read without this step, so it can wait for a write or for background maintenance. */
  canWait?: boolean;
}

/** Only a message's own row says what it quotes, so that a deletion has one place to look. */
export const FORGET_QUOTES = `
  UPDATE versions SET details = nullif(json_remove(details, '$.reply'), '{}')
    WHERE CASE WHEN json_valid(details) THEN details -> '$.reply' NOT NULL END;
  UPDATE saved SET scrub = 1 WHERE changes() > 0;`;

const SAVED = `CREATE TABLE saved (batch INTEGER NOT NULL, scrub INTEGER NOT NULL);
  INSERT INTO saved VALUES (0, 0);`;

/**
 * A file's `user_version` is the number of these that it has had. A released one never changes: add
 * another. docs/storage.md describes the tables.
 */
export const MIGRATIONS: readonly Migration[] = [
  {
    account: `${SAVED}
      CREATE TABLE contacts (
        address TEXT PRIMARY KEY, name TEXT, groups TEXT NOT NULL,
        subscription TEXT NOT NULL, asked INTEGER NOT NULL
      ) WITHOUT ROWID;
      CREATE TABLE conversations (
        address TEXT PRIMARY KEY, last_at INTEGER NOT NULL, unread INTEGER NOT NULL,
        mentions INTEGER NOT NULL, answered_seq INTEGER, seen_seq INTEGER, seen_at INTEGER
      ) WITHOUT ROWID;
      CREATE TABLE cleared (conversation TEXT PRIMARY KEY, at INTEGER NOT NULL) WITHOUT ROWID;
      CREATE TABLE drafts (conversation TEXT PRIMARY KEY, text TEXT NOT NULL);
      CREATE TABLE memory (name TEXT PRIMARY KEY, json TEXT NOT NULL);
      CREATE TABLE vault (name TEXT PRIMARY KEY, sealed TEXT NOT NULL);
      CREATE TABLE outbox (key INTEGER, wire_id TEXT, UNIQUE (key, wire_id));
      CREATE TABLE profiles (address TEXT PRIMARY KEY, nickname TEXT, avatar TEXT) WITHOUT ROWID;
      CREATE TABLE waiting (
        offset INTEGER PRIMARY KEY, conversation TEXT NOT NULL, target TEXT NOT NULL,
        json TEXT NOT NULL
      );
      CREATE INDEX waiting_for ON waiting (conversation, target);
      CREATE TABLE segments (number INTEGER PRIMARY KEY, last_at INTEGER, filter BLOB);
      INSERT INTO segments (number) VALUES (1);
      CREATE TABLE stretches (
        conversation TEXT, segment INTEGER,
        first_at INTEGER NOT NULL, last_at INTEGER NOT NULL,
        unread INTEGER NOT NULL, mentions INTEGER NOT NULL,
        PRIMARY KEY (conversation, segment)
      ) WITHOUT ROWID;`,
    segment: `${SAVED}
      CREATE TABLE messages (
        key INTEGER PRIMARY KEY, conversation TEXT NOT NULL, at INTEGER NOT NULL,
        seq INTEGER NOT NULL, sender TEXT NOT NULL, direction TEXT NOT NULL, type TEXT NOT NULL,
        sent_at INTEGER NOT NULL, status TEXT NOT NULL, failure TEXT, unread INTEGER NOT NULL,
        heard INTEGER NOT NULL, edited INTEGER NOT NULL, last_seq INTEGER,
        mention INTEGER NOT NULL, seen INTEGER NOT NULL, author TEXT, reactions TEXT,
        wire_id TEXT, origin_id TEXT, stanza_id TEXT,
        subject TEXT, body TEXT NOT NULL, parts TEXT, details TEXT, extra TEXT
      );
      CREATE TABLE versions (
        key INTEGER, number INTEGER, at INTEGER NOT NULL, seq INTEGER NOT NULL,
        sent_at INTEGER NOT NULL, status TEXT NOT NULL, failure TEXT, last_seq INTEGER,
        wire_id TEXT, origin_id TEXT, stanza_id TEXT, body TEXT NOT NULL, details TEXT,
        PRIMARY KEY (key, number)
      );
      CREATE INDEX messages_in_order ON messages (conversation, at, seq);
      CREATE TABLE ids (hash INTEGER, key INTEGER, PRIMARY KEY (hash, key)) WITHOUT ROWID;
      CREATE TABLE gone (
        conversation TEXT, id TEXT, until INTEGER, PRIMARY KEY (conversation, id)
      ) WITHOUT ROWID;
      CREATE VIRTUAL TABLE search USING fts4 (
        content="messages", subject, body, parts,
        matchinfo=fts3, tokenize=unicode61 "remove_diacritics=2"
      );`,
  },
  {
    account: `
      CREATE TABLE files (name TEXT PRIMARY KEY, batch INTEGER) WITHOUT ROWID;
      ALTER TABLE waiting ADD COLUMN sender TEXT NOT NULL DEFAULT '';
      ALTER TABLE waiting ADD COLUMN bytes INTEGER NOT NULL DEFAULT 0;
      UPDATE waiting SET bytes = length(CAST(json AS BLOB));
      CREATE INDEX waiting_from ON waiting (sender, bytes);`,
    segment: FORGET_QUOTES,
    canWait: true,
  },
];
