/** Plays what a program wrote to a terminal, so that spinners and progress bars leave only their last state. */

/* eslint-disable no-control-regex -- escape sequences are the subject */
/** A title, a link's target, a mark of shell integration, or a picture. */
const STRINGS = /\x1b[\]P_^][^\x07\x1b]*(?:\x07|\x1b\\)?/g;
/** What a pager or an editor showed, which the terminal drops when it ends. */
const OTHER_SCREEN = /\x1b\[\?1049h[^]*?(?:\x1b\[\?1049l|$)/g;
/** zsh ends a last line that has no line feed by filling it until it wraps. */
const ZSH_MARK = /\x1b\[7m[%#](?:\x1b\[\d+m){1,4} +\r \r/g;
const TOKENS = /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b[ -/]*[0-~]|[^]/gu;
/* eslint-enable no-control-regex */

/** The terminal's width is not known, and a program may move the cursor far to the right to measure it. */
const WIDEST = 200;

class Screen {
  #lines: string[][] = [[]];
  #row = 0;
  #column = 0;

  get text(): string {
    return this.#lines.map((line) => line.join('')).join('\n');
  }

  get #line(): string[] {
    return (this.#lines[this.#row] ??= []);
  }

  write(token: string): void {
    if (token === '\n') this.#startLine(this.#row + 1);
    else if (token === '\r') this.#column = 0;
    else if (token === '\b') this.#moveTo(this.#column - 1);
    else if (token === '\x1bc') this.#clear();
    else if (token === '\t' || !/^\p{Cc}/u.test(token)) {
      const line = this.#line;
      while (line.length < this.#column) line.push(' ');
      line[this.#column++] = token;
    }
  }

  /** Runs a control sequence, which its last letter names. Colours and modes are ignored. */
  control(letter: string, argument: number): void {
    const count = argument || 1;
    if (letter === 'A') this.#row = Math.max(this.#row - count, 0);
    else if (letter === 'B') this.#row = Math.min(this.#row + count, this.#lines.length - 1);
    else if (letter === 'C') this.#moveTo(this.#column + count);
    else if (letter === 'D') this.#moveTo(this.#column - count);
    else if (letter === 'F') this.#startLine(Math.max(this.#row - count, 0));
    else if (letter === 'G') this.#moveTo(count - 1);
    // Where on the screen the command began is not known, so a jump to a place only starts a line.
    else if (letter === 'H') this.#startLine(this.#row + Number(this.#column > 0));
    else if (letter === 'K') this.#eraseInLine(argument);
    else if (letter === 'J' && argument === 2) this.#clear();
    else if (letter === 'J' && argument === 0) {
      this.#eraseInLine(0);
      this.#lines.splice(this.#row + 1);
    }
  }

  #moveTo(column: number): void {
    this.#column = Math.max(0, Math.min(column, Math.max(this.#line.length, WIDEST)));
  }

  #startLine(row: number): void {
    this.#lines[row] ??= [];
    [this.#row, this.#column] = [row, 0];
  }

  /** 0 erases from the cursor on, 1 up to it, and 2 all. */
  #eraseInLine(part: number): void {
    if (part === 1) this.#line.fill(' ', 0, this.#column + 1);
    else this.#line.splice(part === 0 ? this.#column : 0);
  }

  #clear(): void {
    this.#lines = [];
    this.#startLine(0);
  }
}

/** The text that this output leaves in a terminal whose lines never wrap. */
export function replay(output: string): string {
  const screen = new Screen();
  const shown = output.replace(STRINGS, '').replace(OTHER_SCREEN, '').replace(ZSH_MARK, '');
  for (const [token, argument = '', letter] of shown.matchAll(TOKENS)) {
    if (letter) screen.control(letter, Number.parseInt(argument) || 0);
    else screen.write(token);
  }
  return screen.text;
}
