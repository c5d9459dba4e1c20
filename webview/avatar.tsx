import type { VNode } from 'preact';

export function Avatar({ name, own = false }: { name: string; own?: boolean }): VNode {
  const initial = /[\p{L}\p{N}]/u.exec(name)?.[0].toLocaleUpperCase() ?? '?';
  return (
    <span class={own ? 'avatar own' : 'avatar'} aria-hidden="true">
      {initial}
    </span>
  );
}
