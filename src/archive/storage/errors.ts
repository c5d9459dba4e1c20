/** A file that SQLite cannot read, or that should exist and does not. */
export class DamagedFile extends Error {
  constructor(readonly file: string) {
    super(`${file} is damaged`);
  }
}

/** A segment that must be brought to today's format before it can be used in this way. */
export class OldFile extends Error {
  constructor(readonly file: string) {
    super(`${file} has an earlier format`);
  }
}
