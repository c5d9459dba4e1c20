/** Text that names an issue or a commit of the repository that is open. */
import type { Range } from '../text/nodes';

/** The URLs of a repository's issues and commits, each without the number or hash at its end. */
export interface Forge {
  issues: string;
  commits: string;
}

export interface Reference extends Range {
  kind: keyof Forge;
  id: string;
}

/** A hash has a digit and a letter, and the length that Git shortens it to, or all 40. */
const REFERENCE =
  /(?<![^\s([,“"])(?:#([1-9]\d{0,6})|(?=[a-f]{0,39}\d)(?=\d{0,39}[a-f])([\da-f]{40}|[\da-f]{7,12}))(?![\p{L}\p{N}_/-]|\.\w)/gu;

export function findReferences(text: string): Reference[] {
  return [...text.matchAll(REFERENCE)].map(({ 0: whole, 1: issue, index }) => ({
    kind: issue === undefined ? 'commits' : 'issues',
    id: issue ?? whole,
    start: index,
    end: index + whole.length,
  }));
}
