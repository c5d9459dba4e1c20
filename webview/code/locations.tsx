/** `path:line:column` becomes a link once the host has found that file in the workspace. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { findLocations, looksLikePath } from '../../src/model/code/locations';
import { LIMITS } from '../../src/model/limits';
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

/** Turns known file positions into links. `between` draws the rest, by default as the same string. */
export function withPlaces(
  text: string,
  known: Paths,
  between = (words: string): ComponentChildren => words,
): ComponentChildren {
  let done = 0;
  const pieces = (known.size > 0 ? findLocations(text) : []).flatMap((candidates) => {
    const found = candidates.find(({ path }) => known.has(path));
    if (!found) return [];
    const { path, line, column, start, end } = found;
    return [
      between(text.slice(done, start)),
      <TextButton onClick={() => post({ kind: 'location', path, line, column })}>
        {text.slice(start, (done = end))}
      </TextButton>,
    ];
  });
  return pieces.length > 0 ? [...pieces, between(text.slice(done))] : between(text);
}
