/**
 * What the user has said to values from a remote side. The answers lie beside the list of accounts,
 * where no setting can write, every window finds them and a locked keychain does not lose them.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { Disk, storageError } from '../../account/folder';

const FILE = 'remote-answers.json';
const Answers = v.record(v.string(), v.boolean());

/** By the value's id. */
export type Answers = Partial<v.InferOutput<typeof Answers>>;

/** A file that is missing or damaged agrees to nothing, so the user is asked again. */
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
