/** Making a program's output fit to send. */
import { stripVTControlCharacters } from 'node:util';
import type { Place } from './workspace';

/** As it looked: no colours, no padding, and of a line that was redrawn only its last state. */
export function cleanOutput(output: string): string {
  return stripVTControlCharacters(output)
    .split(/\r*\n/)
    .map((line) =>
      (line.split('\r').findLast(Boolean) ?? '')
        .replaceAll('\u00a0', ' ')
        .replace(/(?!\t)\p{Cc}/gu, '')
        .trimEnd(),
    )
    .join('\n')
    .trimEnd()
    .replace(/^\n+/, '');
}

const START = '(?<![\\w.~/\\\\-])(?:file://)?/?';
const END = '(?![\\p{L}\\p{N}_-]|\\.\\w)';
const HOME = new RegExp(
  `${START}(?:/home/[\\w.-]+|/Users/[\\w.-]+|/root|[a-z]:[\\\\/]Users[\\\\/][\\w.-]+)${END}`,
  'giu',
);

/** Paths in the workspace become relative, a home folder becomes `~`, and URLs lose their credentials. */
export function withoutLocalPaths(text: string, roots: Place[]): string {
  let result = text.replace(/\b(https?:\/\/)[^\s/]{1,500}@/g, '$1');
  // The shortest first, since a path from a repository's root is what a receiver can follow.
  for (const root of [...roots].sort((a, b) => a.length - b.length)) {
    const path = root.replace(/^[^/]*\/\/[^/]*/, '').replace(/^\/(?=[a-z]:)/i, '');
    for (const spelling of path === '' ? [] : new Set([path, encodeURI(path)])) {
      const pattern = spelling.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replaceAll('/', '[\\\\/]');
      result = result.replace(
        new RegExp(`${START}${pattern}(?:([\\\\/])|${END})`, 'giu'),
        (_, slash) => (slash ? '' : '.'),
      );
    }
  }
  return result.replace(HOME, '~');
}
