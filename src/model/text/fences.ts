/**
 * Decides which runs of backticks open and close a block of code. People open a fence after words and close
 * it at the end of a line of code, so a run is judged by those that follow it in the message.
 */
import type { Range } from './nodes';

export interface Run extends Range {
  index: number;

  startsLine: boolean;
  endsLine: boolean;
  /** The next run that starts a line is alone there, and has no partner, so it is the proper closing fence. */
  hasCloserBelow: boolean;
}

/** A language, with the attributes that some tools add. Anything else after a fence is its first line of code. */
export const FENCE_INFO = /^ ?(?:\w[\w+#.-]{0,30}(?::\w[\w./-]{0,99})?)?(?: (?:\w+=\S|\{).*)?\s*$/;

const lengthOf = ({ start, end }: Range): number => end - start;

export class Fences {
  readonly #runs: Run[] = [];
  /** By the start of their line. */
  readonly #byLine = new Map<number, Run[]>();

  constructor(private readonly text: string) {
    let lineStart = 0;
    for (const line of text.includes('```') ? text.split('\n') : []) {
      const last = line.trimEnd().length;
      // A zero-width space before a run says that it is part of the code.
      const runs = [...line.matchAll(/(?<![\u200b`])`{3,}/g)].map(({ 0: run, index }, count) => ({
        index: this.#runs.length + count,
        start: lineStart + index,
        end: lineStart + index + run.length,
        startsLine: index === 0,
        endsLine: index + run.length === last,
        hasCloserBelow: false,
      }));
      for (const run of runs) this.#runs.push(run);
      this.#byLine.set(lineStart, runs);
      lineStart += line.length + 1;
    }

    let [below, isBare] = [0, false];
    for (const run of this.#runs.toReversed()) {
      run.hasCloserBelow = isBare && below % 2 === 1;
      if (run.startsLine) [below, isBare] = [below + 1, run.endsLine];
    }
  }

  /** The run that opens a block in this line, whose own text starts at `from`. Pairs of runs are inline code. */
  opener(lineStart: number, from: number): Run | undefined {
    const runs = this.#byLine.get(lineStart)?.filter(({ start }) => start >= from) ?? [];
    const run = runs.length % 2 === 1 ? runs.at(-1) : undefined;
    if (!run || this.text.slice(from, run.start).trim() === '') return run;

    const closer = this.#runs[run.index + 1];
    const isUnpaired = (this.#runs.length - run.index) % 2 === 0;
    if (!closer || !isUnpaired || !this.#mayClose(closer, run)) return undefined;
    // In "use ``` here, and ``` there" both stand free, as words do.
    const isFree = ({ start, end, endsLine }: Run): boolean =>
      !endsLine && this.text[start - 1] === ' ' && this.text[end] === ' ';
    return isFree(closer) ? undefined : run;
  }

  /** The run that closes the block in this line. `from` is where a fence with the opener's indent would start. */
  closer(lineStart: number, from: number, opener: Run): Run | undefined {
    return this.#byLine
      .get(lineStart)
      ?.find(
        (run) =>
          this.#mayClose(run, opener) &&
          ((run.start === from && run.endsLine) || !run.hasCloserBelow),
      );
  }

  isClosed(opener: Run): boolean {
    const next = this.#runs[opener.index + 1];
    return next !== undefined && this.#mayClose(next, opener);
  }

  #mayClose(run: Run, opener: Run): boolean {
    const isAtEnd = /^[.,;:!?)]?(\s|$)/.test(this.text.slice(run.end, run.end + 2));
    return lengthOf(run) === lengthOf(opener) && isAtEnd;
  }
}
