/** `#123` and commit hashes become links once the host has found the workspace's forge. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { findReferences, type Forge } from '../../src/model/code/references';
import { listen, post } from '../host';

/** After a reload, Git may open the repository later than the panel asks for it. */
const RETRIES_MS = [1000, 3000, 10_000, 30_000];

let known: Forge | undefined;
let tries = 0;
const waiting = new Set<(forge: Forge | undefined) => void>();

function ask(): void {
  tries++;
  post({ kind: 'forge' });
}

listen((message) => {
  // The remotes may have changed while the user was elsewhere.
  if (message.kind === 'view' && message.inView && tries > 0) ask();
  if (message.kind !== 'forge') return;
  const delay = message.forge ? undefined : RETRIES_MS[tries - 1];
  if (delay !== undefined) setTimeout(ask, delay);
  if (message.forge?.issues === known?.issues) return;
  known = message.forge;
  for (const set of waiting) set(known);
});

export function useForge(text: string): Forge | undefined {
  const [forge, setForge] = useState(known);
  useEffect(() => {
    if (findReferences(text.replace(/[*_~`|]/g, ' ')).length === 0) return undefined;
    if (tries === 0) ask();
    setForge(known);
    waiting.add(setForge);
    return () => void waiting.delete(setForge);
  }, [text]);
  return forge;
}

export function withReferences(text: string, forge: Forge | undefined): ComponentChildren {
  if (!forge) return text;
  let done = 0;
  const pieces = findReferences(text).flatMap(({ kind, id, start, end }) => [
    text.slice(done, start),
    <a href={forge[kind] + id} title={forge[kind] + id}>
      {text.slice(start, (done = end))}
    </a>,
  ]);
  return pieces.length > 0 ? [...pieces, text.slice(done)] : text;
}
