/** Following lines from one version of a file to another. */
import { isDistinctive, pairLines } from './line-pairs';
import {
  bySharedLines,
  bySharedWords,
  isTelling,
  linesOf,
  occurrences,
  placeAt,
  withoutSpaces,
  type Location,
} from './locate';

/** Lines counted from 0, with `end` excluded. */
export type Lines = Pick<Location, 'start' | 'end'>;

/** How many lines with words in them, above and below, tell a piece of code from its twins. */
const NEIGHBOURS = 6;
const MOST_TWINS = 50;
/** Edited code may have grown to this many times its lines, and by so many more. */
const GROWTH = { times: 2, lines: 15 };

type Surroundings = [above: string[], below: string[]];

function surroundingsOf(keys: string[], start: number, length: number): Surroundings {
  function from(first: number, step: number): string[] {
    const found: string[] = [];
    for (let at = first; at >= 0 && at < keys.length && found.length < NEIGHBOURS; at += step)
      if (isDistinctive(keys[at] as string)) found.push(keys[at] as string);
    return found;
  }
  return [from(start - 1, -1), from(start + length, 1)];
}

/** A shared neighbour counts for more the nearer it is, and twice as much above, where a function's name is. */
function likeness(one: Surroundings, other: Surroundings): number {
  const [above = 0, below = 0] = one.map((lines, side) =>
    lines.reduce((sum, line, at) => {
      const otherAt = other[side]?.indexOf(line) ?? -1;
      return otherAt < 0 ? sum : sum + 1 / (1 + Math.max(at, otherAt));
    }, 0),
  );
  return 2 * above + below;
}

/** Two versions of a file. They are compared once, however many ranges are followed. */
export class Comparison {
  readonly #old: string[];
  readonly #new: string[];
  readonly #oldKeys: string[];
  readonly #newKeys: string[];
  readonly #pairs: number[] | undefined;

  constructor(before: string, after: string) {
    const isSame = before === after;
    [this.#old, this.#new] = isSame ? [[], []] : [linesOf(before), linesOf(after)];
    [this.#oldKeys, this.#newKeys] = [this.#old.map(withoutSpaces), this.#new.map(withoutSpaces)];
    this.#pairs = isSame ? undefined : pairLines(this.#oldKeys, this.#newKeys);
  }

  /** The part of the old file's lines that the new one has, from 0 to 1. */
  get kept(): number {
    const counted = this.#pairs?.filter((_, at) => isDistinctive(this.#oldKeys[at] as string));
    return counted ? counted.filter((at) => at >= 0).length / Math.max(counted.length, 1) : 1;
  }

  /** Where the lines are now. More than one place means that the texts do not tell. */
  follow({ start, end }: Lines): [Location, ...Location[]] {
    const pairs = this.#pairs;
    if (!pairs) return [{ start, end, state: 'same' }];
    const { sure, possible } = this.#copiesOf({ start, end }, pairs);
    const place = (at: number): Location => placeAt(at, this.#old.slice(start, end), this.#new);
    if (sure !== undefined) return [place(sure)];
    const [first, ...others] = possible.map(place);
    if (first && others.length > 0) return [first, ...others];
    const edited = this.#edited({ start, end }, pairs);
    return first ? [first, edited] : [edited];
  }

  /** The starts of the places that have the same lines, without those that are a twin's. */
  #copiesOf({ start, end }: Lines, pairs: number[]): { sure?: number; possible: number[] } {
    const wanted = this.#oldKeys.slice(start, end);
    const copies = occurrences(wanted, this.#newKeys);
    const originals = occurrences(wanted, this.#oldKeys);
    const marker = Math.max(wanted.findIndex(isDistinctive), 0);
    const pairOf = (original: number): number | undefined =>
      copies.find((copy) => pairs[original + marker] === copy + marker);
    const paired = pairOf(start);
    if (copies.length + originals.length > 2 * MOST_TWINS)
      return { sure: paired, possible: copies.slice(0, MOST_TWINS) };

    const fit = (original: number, copy: number): number =>
      likeness(
        surroundingsOf(this.#oldKeys, original, wanted.length),
        surroundingsOf(this.#newKeys, copy, wanted.length),
      );
    const twins = originals.filter((original) => original !== start);
    // A copy is a twin's if it is among that one's neighbours, and the twin is nowhere else.
    const isTaken = (copy: number): boolean =>
      twins.some((twin) => {
        const lead = fit(twin, copy) - fit(start, copy);
        const isItsPair = pairOf(twin) === copy;
        const isItsBest = copies.every((other) => fit(twin, other) <= fit(twin, copy));
        return isItsPair ? lead >= 0 : lead > 0 && isItsBest;
      });
    const possible = copies.filter((copy) => !isTaken(copy));
    possible.sort((a, b) => fit(start, b) - fit(start, a));
    const [best, next] = possible;
    if (best === undefined) return { possible };

    const lead = fit(start, best) - (next === undefined ? 0 : fit(start, next));
    const isAlone = next === undefined && twins.length === 0;
    const isSure =
      best === paired ? lead > 0 || isAlone : lead >= 1 || (isAlone && isTelling(wanted));
    return { sure: isSure ? best : undefined, possible };
  }

  /** The place of lines that are no longer as they were. */
  #edited({ start, end }: Lines, pairs: number[]): Location {
    const wanted = this.#oldKeys.slice(start, end);
    const telling = wanted.flatMap((key, at) => (isDistinctive(key) ? start + at : []));
    const left = telling.filter((at) => (pairs[at] as number) >= 0);
    const above = pairs.findLastIndex((to, at) => to >= 0 && at < start);
    const below = pairs.findIndex((to, at) => to >= 0 && at >= end);
    const [from, to] = [(pairs[above] ?? -1) + 1, pairs[below] ?? this.#new.length];
    const longest = GROWTH.times * wanted.length + GROWTH.lines;

    const [first, last] = [left[0], left.at(-1)];
    if (first !== undefined && last !== undefined && 3 * left.length >= telling.length) {
      const newStart = Math.max((pairs[first] as number) - (first - start), from);
      const newEnd = Math.min((pairs[last] as number) + (end - last), to);
      if (newEnd - newStart <= longest) return { start: newStart, end: newEnd, state: 'changed' };
    }

    const inPlace = this.#new.map((line, at) => (at >= from && at < to ? line : ''));
    const reworded = bySharedWords(this.#old.slice(start, end), inPlace, from);
    if (reworded) return { ...reworded, end: Math.min(reworded.end, to) };
    const taken = new Set(pairs.filter((_, at) => at < start || at >= end));
    const free = this.#newKeys.map((key, at) => (taken.has(at) ? '' : key));
    const moved = telling.length > 2 ? bySharedLines(wanted, free, from) : undefined;
    if (moved) return moved;

    const wasAllThatChanged = above === start - 1 && (below === end || end === pairs.length);
    if (wasAllThatChanged && to > from && to - from <= longest)
      return { start: from, end: to, state: 'changed' };
    const line = Math.min(from, this.#new.length - 1);
    return { start: line, end: line, state: 'gone' };
  }
}
