/**
 * The user's answers about remote settings. They are in a file beside the list of accounts, because no
 * setting can write there, every window can read it, and a locked keychain does not affect it.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { Disk, storageError } from '../../account/folder';

const FILE = 'remote-answers.json';
const Answers = v.record(v.string(), v.boolean());

/** Keyed by `RemoteValue.id`. */
export type Answers = Partial<v.InferOutput<typeof Answers>>;

/** A missing or damaged file counts as no answers, so the user is asked again. */
export function readAnswers(storageDir: string): Answers {
  try {
    return v.parse(Answers, JSON.parse(readFileSync(join(storageDir, FILE), 'utf8')));
  } catch {
    return {};
  }
}

export function saveAnswer(storageDir: string, ids: string[], isAgreed: boolean): void {
  const answers = readAnswers(storageDir);
  for (const id of ids) answers[id] = isAgreed;
  try {
    new Disk(storageDir).replace(FILE, Buffer.from(JSON.stringify(answers, undefined, 2)));
  } catch (error) {
    throw storageError(error, storageDir);
  }
}
