import { h, type ComponentChildren } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { LIMITS } from '../../src/model/limits';

interface Token {
  type: string;
  value?: string;
  properties?: { className?: unknown };
  children?: Token[];
}

export type Highlight = (language: string, code: string) => Token[] | undefined;

const own = document.currentScript as HTMLScriptElement;
let loaded: Highlight | undefined;
let loading: Promise<void> | undefined;

function load(): Promise<void> {
  return (loading ??= new Promise((resolve) => {
    const src = new URL('highlighter.js', own.src).href;
    const onload = (): void =>
      resolve(void (loaded = (window as { highlight?: Highlight }).highlight));
    document.head.append(
      Object.assign(document.createElement('script'), { src, nonce: own.nonce, onload }),
    );
  }));
}

function drawn({ value, properties, children = [] }: Token): ComponentChildren {
  return (
    value ?? h('span', { class: [properties?.className].flat().join(' ') }, children.map(drawn))
  );
}

/** Returns the plain code until the highlighter has loaded. */
export function useHighlighted(code: string, language: string): ComponentChildren {
  const isWorthIt = language !== '' && code.length <= LIMITS.highlightedCharacters;
  const [highlight, setHighlight] = useState(() => loaded);
  useEffect(() => {
    if (isWorthIt && !highlight) void load().then(() => setHighlight(() => loaded));
  }, [isWorthIt]);
  return useMemo(
    () => (isWorthIt ? highlight?.(language, code)?.map(drawn) : undefined) ?? code,
    [code, language, highlight],
  );
}
