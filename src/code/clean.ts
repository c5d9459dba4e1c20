/** Cleaning a program's output before it is sent. */
import { homedir } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import type { Place } from './workspace';

/** The output as the terminal showed it: no colours, no padding, and only the last state of a redrawn line. */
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

/** A path may directly follow a compiler flag such as `-I`. After an HTTP method it is a route instead. */
const START =
  '(?:(?<![\\w.~/\\\\-])|(?<=\\s-[A-Za-z]))(?<!(?:GET|POST|PUT|PATCH|DELETE|HEAD) )(?:file://)?/?';
const END = '(?![\\p{L}\\p{N}_-]|\\.\\w)';
const SLASH = '(?:/|\\\\{1,2})';
const HOME = /^.*?\/(?:home|Users)\/[^/]+|^\/root(?=\/)/;
const CREDENTIALS = /(?<=https?:\/\/)[^\s/]{1,500}@|(?<=:\/\/)[^\s/:@]{0,100}:[^\s/]{1,500}@/g;

function replacePath(
  text: string,
  path: string,
  by: (slash: string | undefined) => string,
): string {
  const flags = /^[a-z]:/i.test(path) ? 'giu' : 'gu';
  const spellings = [path, encodeURI(path)].map((one) =>
    one.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replaceAll('/', SLASH),
  );
  const pattern = new RegExp(`${START}(?:${spellings.join('|')})(?:(${SLASH})|${END})`, flags);
  return path.length > 1 ? text.replace(pattern, (_, slash?: string) => by(slash)) : text;
}

/** Paths in the workspace become relative, the home folder becomes `~`, and URLs lose their credentials. */
export function withoutLocalPaths(text: string, roots: Place[], home: string = homedir()): string {
  // The shortest first, since a path from a repository's root is what a receiver can follow.
  const paths = roots
    .map((root) => root.replace(/^[^/]*\/\/[^/]*/, '').replace(/^\/(?=[a-z]:)/i, ''))
    .sort((a, b) => a.length - b.length);
  // A remote workspace has a home folder of its own.
  const homes = [home.replaceAll('\\', '/'), ...paths.flatMap((path) => HOME.exec(path) ?? [])];
  let result = text.replace(CREDENTIALS, '');
  for (const path of paths) result = replacePath(result, path, (slash) => (slash ? '' : '.'));
  for (const path of homes) result = replacePath(result, path, (slash = '') => `~${slash}`);
  return result;
}
