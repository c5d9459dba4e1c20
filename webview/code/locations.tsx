/** `path:line:column` becomes a link once the host has found that file in the workspace. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { findLocations } from '../../src/model/code/locations';
import { listen, post } from '../host';

export type Paths = ReadonlySet<string>;

const NONE: Paths = new Set();
const pendingPaths = new Set<string>();

/** Batches the paths of all messages that render together into one request. */
function ask(paths: string[]): void {
  if (pendingPaths.size === 0) {
    setTimeout(() => {
      post({ kind: 'locate', paths: [...pendingPaths] });
      pendingPaths.clear();
    });
  }
  for (const path of paths) pendingPaths.add(path);
}

export function useKnownPaths(text: string): Paths {
  const [known, setKnown] = useState(NONE);
  useEffect(() => {
    const paths = findLocations(text).flatMap((candidates) => candidates.map(({ path }) => path));
    if (paths.length === 0) return undefined;
    ask(paths);
    return listen((message) => {
      const found =
        message.kind === 'located' && paths.filter((one) => message.paths.includes(one));
      if (found && found.length > 0) setKnown((old) => new Set([...old, ...found]));
    });
  }, [text]);
  return known;
}

/** Turns known file positions into links. Returns the same string if there are none. */
export function withPlaces(text: string, known: Paths): ComponentChildren {
  let done = 0;
  const pieces = (known.size > 0 ? findLocations(text) : []).flatMap((candidates) => {
    const found = candidates.find(({ path }) => known.has(path));
    if (!found) return [];
    const { path, line, column, start, end } = found;
    return [
      text.slice(done, start),
      <button class="link" onClick={() => post({ kind: 'location', path, line, column })}>
        {text.slice(start, (done = end))}
      </button>,
    ];
  });
  return pieces.length > 0 ? [...pieces, text.slice(done)] : text;
}
