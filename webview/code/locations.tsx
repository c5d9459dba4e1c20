/** `path:line:column` becomes a link once the host has found that file in the workspace. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { findLocations, looksLikePath, type Location } from '../../src/model/code/locations';
import { LIMITS } from '../../src/model/limits';
import type { Range } from '../../src/model/text/nodes';
import { TextButton } from '../controls';
import { listen, post } from '../host';

export type Paths = ReadonlySet<string>;

const NONE: Paths = new Set();
const pending = { paths: new Set<string>(), exact: new Set<string>() };

/** Batches the paths of all messages that render together into one request. */
function ask(paths: string[], exact: string[]): void {
  if (pending.paths.size + pending.exact.size === 0) {
    setTimeout(() => {
      post({ kind: 'locate', paths: [...pending.paths], exact: [...pending.exact] });
      pending.paths.clear();
      pending.exact.clear();
    });
  }
  for (const path of paths) pending.paths.add(path);
  for (const path of exact) pending.exact.add(path);
}

/** `codes` is the text's inline code, which may name whole files. */
export function useKnownPaths(text: string, codes: string[] = []): Paths {
  const [known, setKnown] = useState(NONE);
  useEffect(() => {
    const paths = findLocations(text).flatMap((candidates) => candidates.map(({ path }) => path));
    const exact = codes.filter(looksLikePath).slice(0, LIMITS.locations);
    if (paths.length + exact.length === 0) return undefined;
    ask(paths, exact);
    return listen((message) => {
      const found =
        message.kind === 'located' &&
        [...paths, ...exact].filter((one) => message.paths.includes(one));
      if (found && found.length > 0) setKnown((old) => new Set([...old, ...found]));
    });
  }, [text]);
  return known;
}

/** Inline code, as a link if it is the path of a file. */
export function asFile(code: string, known: Paths): ComponentChildren {
  if (!known.has(code)) return withPlaces(code, known);
  return (
    <TextButton onClick={() => post({ kind: 'location', path: code, line: 1, column: 1 })}>
      {code}
    </TextButton>
  );
}

let latest: { text: string; locations: Location[][] } | undefined;

/** A body is drawn span by span, and must not be searched again for each. */
function locationsIn(text: string): Location[][] {
  if (latest?.text !== text) latest = { text, locations: findLocations(text) };
  return latest.locations;
}

/** Turns known file positions into links. */
export function withPlaces(text: string, known: Paths): ComponentChildren {
  const locations = known.size > 0 ? findLocations(text) : [];
  return drawn(text, { start: 0, end: text.length }, locations, known, (words) => words);
}

/** The same for a part of a body, whose positions may have their file on another line. `between` draws the rest. */
export function partWithPlaces(
  body: string,
  part: Range,
  known: Paths,
  between: (words: string) => ComponentChildren,
): ComponentChildren {
  return drawn(body, part, known.size > 0 ? locationsIn(body) : [], known, between);
}

function drawn(
  text: string,
  part: Range,
  locations: Location[][],
  known: Paths,
  between: (words: string) => ComponentChildren,
): ComponentChildren {
  let done = part.start;
  const pieces = locations.flatMap((candidates) => {
    const found = candidates.find(
      ({ path, start, end }) => start >= done && end <= part.end && known.has(path),
    );
    if (!found) return [];
    const { path, line, column, start, end } = found;
    return [
      between(text.slice(done, start)),
      <TextButton onClick={() => post({ kind: 'location', path, line, column })}>
        {text.slice(start, (done = end))}
      </TextButton>,
    ];
  });
  const rest = between(text.slice(done, part.end));
  return pieces.length > 0 ? [...pieces, rest] : rest;
}
