/** Measures the message list, and keeps its scroll position while rows are added and removed. */
import type { Anchor } from '../../src/model/panel/panel';

function rows(list: HTMLElement): HTMLElement[] {
  return [...list.querySelectorAll<HTMLElement>('[data-id]')];
}

export function rowOf(list: HTMLElement, id: string | undefined): HTMLElement | undefined {
  return rows(list).find((row) => row.dataset.id === id);
}

export function findAnchor(list: HTMLElement): Anchor | undefined {
  const { top } = list.getBoundingClientRect();
  // Anchors by the bottom edge, since a row loses its heading when an earlier one from its sender arrives.
  const row = rows(list).find((one) => one.getBoundingClientRect().bottom > top);
  return row && { id: row.dataset.id ?? '', offset: row.getBoundingClientRect().bottom - top };
}

export function restoreAnchor(list: HTMLElement, { id, offset }: Anchor): void {
  const row = rowOf(list, id);
  if (!row) return;
  const moved = row.getBoundingClientRect().bottom - list.getBoundingClientRect().top - offset;
  // Any assignment to `scrollTop` would interrupt a smooth scroll.
  if (Math.abs(moved) >= 0.5) list.scrollTop += moved;
}

export function lastVisibleId(list: HTMLElement): string | undefined {
  const { bottom } = list.getBoundingClientRect();
  return rows(list).findLast((row) => row.getBoundingClientRect().top < bottom - 8)?.dataset.id;
}

export function distanceFromEnd(list: HTMLElement): number {
  return list.scrollHeight - list.clientHeight - list.scrollTop;
}

/** Up and Down move between messages. Home and End go to the first and last loaded message. */
export function moveFocus(list: HTMLElement, key: string): boolean {
  const all = rows(list);
  const at = all.findIndex((row) => row.contains(document.activeElement));
  const visible = (): HTMLElement | undefined => rowOf(list, lastVisibleId(list));
  const targets: Record<string, (() => HTMLElement | undefined) | undefined> = {
    ArrowUp: () => (at < 0 ? visible() : all[at - 1]),
    ArrowDown: () => (at < 0 ? visible() : all[at + 1]),
    Home: () => all[0],
    End: () => all.at(-1),
  };
  const row = targets[key]?.();
  row?.focus({ preventScroll: true });
  row?.scrollIntoView({ block: 'nearest' });
  return row !== undefined;
}
