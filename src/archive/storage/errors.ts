/** A file that SQLite cannot read, or that should exist and does not. */
export class DamagedFile extends Error {
  constructor(readonly file: string) {
    super(`${file} is damaged`);
  }
}

/** A segment that must be migrated to the current format before this operation. */
export class OldFile extends Error {
  constructor(readonly file: string) {
    super(`${file} has an earlier format`);
  }
}
