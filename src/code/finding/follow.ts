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
/** Code that has moved past other code must fit one place better than the next by its nearest neighbour. */
const CLEAR_LEAD = 1;
/** Short or repeated code must have kept this much of its neighbours, even where a diff takes it for the same. */
const AT_HOME = 0.15;
/** The most lines that edited code may have grown to. */
const grown = (lines: number): number => 2 * lines + 15;

interface Copies {
  /** Their first lines, the likeliest first. */
  possible: number[];
  /** The first is clearly the best. */
  isSure?: boolean;
  /** The first is not where a diff has the lines. */
  hasMoved?: boolean;
}

type Surroundings = [above: string[], below: string[]];

function surroundingsOf(keys: string[], { start, end }: Lines): Surroundings {
  function from(first: number, step: number): string[] {
    const found: string[] = [];
    for (let at = first; at >= 0 && at < keys.length && found.length < NEIGHBOURS; at += step)
      if (isDistinctive(keys[at] as string)) found.push(keys[at] as string);
    return found;
  }
  return [from(start - 1, -1), from(end, 1)];
}

/** A shared neighbour counts for more the nearer and rarer it is, and twice as much above, where a function's name is. */
function likeness(one: Surroundings, other: Surroundings, counts: Map<string, number>): number {
  const [above = 0, below = 0] = one.map((lines, side) =>
    lines.reduce((sum, line, at) => {
      const otherAt = other[side]?.indexOf(line) ?? -1;
      return otherAt < 0 ? sum : sum + 1 / (1 + Math.max(at, otherAt)) / (counts.get(line) ?? 1);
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
  /** How often the old file has each line. */
  readonly #counts = new Map<string, number>();

  constructor(before: string, after: string) {
    const isSame = before === after;
    [this.#old, this.#new] = isSame ? [[], []] : [linesOf(before), linesOf(after)];
    [this.#oldKeys, this.#newKeys] = [this.#old.map(withoutSpaces), this.#new.map(withoutSpaces)];
    for (const key of this.#oldKeys) this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
    this.#pairs = isSame ? undefined : pairLines(this.#oldKeys, this.#newKeys);
  }

  /** The part of their lines that the two have in common, from 0 to 1. */
  get likeness(): number {
    const count = (keys: string[]): number => keys.filter(isDistinctive).length;
    const common = count(this.#oldKeys.filter((_, at) => this.#pairs?.[at] !== -1));
    return this.#pairs ? (2 * common) / (count(this.#oldKeys) + count(this.#newKeys) || 1) : 1;
  }

  /** Where the lines are now. More than one place means that the texts do not tell. */
  follow(lines: Lines): [Location, ...Location[]] {
    const [{ start, end }, pairs] = [lines, this.#pairs];
    if (!pairs) return [{ start, end, state: 'same' }];
    const { possible, isSure, hasMoved } = this.#copiesOf(lines, pairs);
    const [copy, ...others] = possible.map((at) =>
      placeAt(at, this.#old.slice(start, end), this.#new),
    );
    if (copy && isSure && !hasMoved) return [copy];

    const edited = this.#edited(lines, pairs);
    const own = edited ?? this.#vacated(lines, pairs);
    if (!copy) return [own];
    // A copy that has turned up elsewhere loses to what is among the old neighbours.
    if (own.state !== 'gone' && this.#fit(lines, own) - this.#fit(lines, copy) >= CLEAR_LEAD)
      return edited ? [edited] : [own, copy, ...others];
    if (isSure) return [copy];
    return others.length > 0 ? [copy, ...others] : [copy, own];
  }

  #fit(old: Lines, now: Lines): number {
    return likeness(
      surroundingsOf(this.#oldKeys, old),
      surroundingsOf(this.#newKeys, now),
      this.#counts,
    );
  }

  /** The places that have the same lines, without those that are a twin's. */
  #copiesOf({ start, end }: Lines, pairs: number[]): Copies {
    const wanted = this.#oldKeys.slice(start, end);
    const copies = occurrences(wanted, this.#newKeys);
    const originals = occurrences(wanted, this.#oldKeys);
    const marker = Math.max(wanted.findIndex(isDistinctive), 0);
    const pairOf = (original: number): number | undefined =>
      copies.find((copy) => pairs[original + marker] === copy + marker);
    const paired = pairOf(start);
    if (copies.length + originals.length > 2 * MOST_TWINS)
      return paired === undefined
        ? { possible: copies.slice(0, MOST_TWINS) }
        : { possible: [paired], isSure: true };

    const fit = (original: number, copy: number): number =>
      this.#fit(
        { start: original, end: original + wanted.length },
        { start: copy, end: copy + wanted.length },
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
    const old = surroundingsOf(this.#oldKeys, { start, end });
    const isAtHome = fit(start, best) >= AT_HOME * likeness(old, old, this.#counts);
    const isAlone = next === undefined && twins.length === 0 && (isTelling(wanted) || isAtHome);
    const isSure = isAlone || (isAtHome && (best === paired ? lead > 0 : lead >= CLEAR_LEAD));
    return { possible, isSure, hasMoved: best !== paired };
  }

  /** The lines that are between the nearest old ones above and below. */
  #between({ start, end }: Lines, pairs: number[]): [from: number, to: number] {
    const above = pairs.findLast((to, at) => to >= 0 && at < start) ?? -1;
    return [above + 1, pairs.find((to, at) => to >= 0 && at >= end) ?? this.#new.length];
  }

  /** Code that is like the old lines. */
  #edited({ start, end }: Lines, pairs: number[]): Location | undefined {
    const wanted = this.#oldKeys.slice(start, end);
    const telling = wanted.flatMap((key, at) => (isDistinctive(key) ? start + at : []));
    const left = telling.filter((at) => (pairs[at] as number) >= 0);
    const [from, to] = this.#between({ start, end }, pairs);

    const [first, last] = [left[0], left.at(-1)];
    if (first !== undefined && last !== undefined && 3 * left.length >= telling.length) {
      const newStart = Math.max((pairs[first] as number) - (first - start), from);
      const newEnd = Math.min((pairs[last] as number) + (end - last), to);
      if (newEnd - newStart <= grown(wanted.length))
        return { start: newStart, end: newEnd, state: 'changed' };
    }

    const inPlace = this.#new.map((line, at) => (at >= from && at < to ? line : ''));
    const reworded = bySharedWords(this.#old.slice(start, end), inPlace, from);
    if (reworded) return { ...reworded, end: Math.min(reworded.end, to) };
    const taken = new Set(pairs.filter((_, at) => at < start || at >= end));
    const free = this.#newKeys.map((key, at) => (taken.has(at) ? '' : key));
    return telling.length > 2 ? bySharedLines(wanted, free, from) : undefined;
  }

  /** What has taken the place of the old lines, if anything. */
  #vacated({ start, end }: Lines, pairs: number[]): Location {
    const [from, to] = this.#between({ start, end }, pairs);
    const wasAllThatChanged = pairs[start - 1] !== -1 && pairs[end] !== -1;
    if (wasAllThatChanged && to > from && to - from <= grown(end - start))
      return { start: from, end: to, state: 'changed' };
    const line = Math.min(from, this.#new.length - 1);
    return { start: line, end: line, state: 'gone' };
  }
}
