/** Remembers a terminal's last command, and writes what is shared of it. */
import { fenced } from '../model/code/snippet';
import type { TextFile } from '../model/panel/panel';
import { cleanOutput, withoutLocalPaths } from './clean';
import { KeptOutput } from './kept-output';
import { replay } from './replay';
import { rootsOf, type Workspace } from './workspace';

/** Output with more lines or characters than these goes as a file. */
const LONG = { lines: 40, characters: 4000 };
/** What the message then keeps of it. */
const EXCERPT = { lines: 10, lineLength: 200 };
const COMMAND_LENGTH = 2000;

/**
 * Shell integration's mark before any output. A busy editor drops what a command writes in its first moment,
 * before a reader can begin, and this with it.
 */
const START_MARK = '33;C\x07';
const MISSED = '[… the editor missed some output …]';

export interface Run {
  commandLine: string;
  output: KeptOutput;
  /** The output was read from its start. */
  isWhole?: boolean;
  /** Absent while it runs. */
  end?: { exitCode: number | undefined };
}

/** Follows the commands of one terminal. */
export class CommandRecorder {
  #current: { run: Run; reading: Promise<void> } | undefined;
  #finished: Run | undefined;

  start(commandLine: string, stream: AsyncIterable<string>): void {
    const run: Run = { commandLine, output: new KeptOutput() };
    const read = async (): Promise<void> => {
      for await (const text of stream) {
        run.isWhole ??= text.includes(START_MARK);
        run.output.add(text);
      }
    };
    // What was read before a stream broke is still worth sharing.
    this.#current = { run, reading: read().catch(() => undefined) };
  }

  /** The editor may know the command line better by now. */
  end(commandLine: string, exitCode: number | undefined): void {
    if (!this.#current) return;
    const { run } = this.#current;
    Object.assign(run, { commandLine: commandLine || run.commandLine, end: { exitCode } });
    // Enter at an empty prompt counts as a command too.
    if (run.commandLine.trim() !== '') this.#finished = run;
  }

  /** `copyOutput` gives what the terminal shows for its newest command, for when the stream lacks its start. */
  async last(copyOutput: () => Promise<string>): Promise<Run | undefined> {
    const { run, reading } = this.#current ?? {};
    if (!run?.commandLine.trim()) return this.#finished;
    if (!run.end) return run;
    await reading;
    const shown = run.isWhole ? '' : await copyOutput();
    if (shown !== '')
      Object.assign(run, { isWhole: true, output: new KeptOutput() }).output.add(shown);
    return run;
  }
}

function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/\p{Cs}$/u, '')}…` : text;
}

function outcomeOf({ end }: Run): string {
  return end ? `Exit code ${end.exitCode ?? 'unknown'}` : 'Still running';
}

export async function shareCommand(
  workspace: Workspace,
  run: Run,
): Promise<{ text: string; file?: TextFile }> {
  const roots = await rootsOf(workspace);
  const clean = (text: string): string => withoutLocalPaths(cleanOutput(text), roots);
  const command = `$ ${shortened(clean(run.commandLine), COMMAND_LENGTH)}`;
  const { start, missing, end } = run.output.parts();
  const gap = missing > 0 ? `[… ${missing} bytes of output left out …]` : '';
  const output = [run.isWhole ? '' : MISSED, clean(replay(start)), gap, clean(replay(end))]
    .filter(Boolean)
    .join('\n');
  const lines = output === '' ? [] : output.split('\n');
  const block = (shown: string[]): string => fenced([command, ...shown].join('\n'), 'console');

  if (lines.length <= LONG.lines && output.length <= LONG.characters)
    return { text: `${outcomeOf(run)}:\n${block(lines)}` };
  const last = lines.slice(-EXCERPT.lines).map((line) => shortened(line, EXCERPT.lineLength));
  const skipped = lines.length > last.length ? ['[…]'] : [];
  return {
    text: `${outcomeOf(run)} (output shortened):\n${block([...skipped, ...last])}`,
    file: { name: 'output.txt', text: `${command}\n${output}\n` },
  };
}
