/** `path:line:column` becomes a link once the host has found that file in the workspace. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { findLocations } from '../../src/model/code/locations';
import { listen, post } from '../host';

export type Paths = ReadonlySet<string>;

const NONE: Paths = new Set();
const unasked = new Set<string>();

/** A page's messages are drawn together, and ask together. */
function ask(paths: string[]): void {
  if (unasked.size === 0) {
    setTimeout(() => {
      post({ kind: 'locate', paths: [...unasked] });
      unasked.clear();
    });
  }
  for (const path of paths) unasked.add(path);
}

export function useKnownPaths(text: string): Paths {
  const [known, setKnown] = useState(NONE);
  useEffect(() => {
    const paths = findLocations(text).flatMap((readings) => readings.map(({ path }) => path));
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

/** The text itself if it names no place that is known. */
export function withPlaces(text: string, known: Paths): ComponentChildren {
  let done = 0;
  const pieces = (known.size > 0 ? findLocations(text) : []).flatMap((readings) => {
    const found = readings.find(({ path }) => known.has(path));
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
