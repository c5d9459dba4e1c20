/** Reads a unified diff as it comes through a chat, where blank lines lose their leading space. */
import { NatterError } from '../model/problem';

export interface Hunk {
  /** Its `@@` line. */
  heading: string;
  /** How many of the old file's lines are before it. */
  start: number;
  /** Each starts with a space, `-` or `+`. */
  lines: string[];
  /** Whether the file is to end with a line break, if the hunk says. */
  endsWithBreak?: boolean;
}

export interface FilePatch {
  /** Absent for a new file. */
  from?: string;
  /** Absent for one that is deleted. */
  to?: string;
  hunks: Hunk[];
}

const HEADING = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+\d{1,9}(?:,(\d{1,9}))? @@/;
const GIT_HEADING = /^diff --git ("a\/.*"|a\/.*) ("b\/.*"|b\/.*)$/;
const UNSUPPORTED: [RegExp, string][] = [
  [/^(GIT binary patch|Binary files .* differ)/, 'a binary file'],
  [/^(new file mode|deleted file mode|new mode|index \S+) 1[26]0000/, 'a link or a submodule'],
  [/^(copy from |diff --cc |@@@ )/, 'a copy or a merge'],
];
const ESCAPES: Record<string, string> = { t: '\t', n: '\n' };

const bad = (message: string): NatterError => new NatterError('bad-input', message);

/** Git quotes a name with anything unusual in it, and writes its bytes in octal. */
function readName(written: string): string | undefined {
  const quoted = /^"(.*)"/.exec(written)?.[1];
  if (quoted === undefined) {
    const [name = '', time = ''] = written.split(/\t| {2,}(?=\d{4}-)/);
    const isAbsent = name.trimEnd() === '/dev/null' || /^(1970-01-01|1969-12-31) /.test(time);
    return isAbsent ? undefined : name.trimEnd();
  }
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

function withoutPrefixes(from: string | undefined, to: string | undefined): FilePatch {
  const hasThem = /^[aciow]\//.test(from ?? 'a/') && /^[biw]\//.test(to ?? 'b/');
  const [before, after] = [from, to].map((name) =>
    (hasThem ? name?.slice(2) : name)?.replace(/^\.\//, ''),
  );
  return { from: before, to: after, hunks: [] };
}

const startsFile = (lines: string[], at: number): boolean =>
  !!lines[at]?.startsWith('--- ') && !!lines[at + 1]?.startsWith('+++ ');

/** Gives the index of the line after it. */
function readHunk(lines: string[], first: number, patch: FilePatch): number {
  const [heading = '', start, oldCount = 1, newCount = 1] = HEADING.exec(lines[first] ?? '') ?? [];
  let [old, fresh] = [Number(oldCount), Number(newCount)];
  const hunk: Hunk = { heading, start: Math.max(Number(start) - Math.sign(old), 0), lines: [] };
  let at = first + 1;
  for (; at < lines.length; at++) {
    const line = lines[at] || ' ';
    if (line.startsWith('\\')) {
      hunk.endsWithBreak = hunk.lines.at(-1)?.startsWith('-');
      continue;
    }
    if ((old <= 0 && fresh <= 0) || !/^[ +-]/.test(line)) break;
    if (!line.startsWith('+')) old--;
    if (!line.startsWith('-')) fresh--;
    // Git shows a byte-order mark as part of the first line, and the editor does not.
    hunk.lines.push(line.replace(/^(.)\ufeff/, '$1'));
  }
  const next = lines[at] ?? '';
  const hasMore = /^[+-]/.test(next) && !/^-- ?$/.test(next) && !startsFile(lines, at);
  // Up to three lines of context may have been trimmed off its end, as blank ones are.
  if (heading === '' || hasMore || old !== fresh || old < 0 || old > 3) {
    throw bad(
      `Hunk ${patch.hunks.length + 1} of ${patch.to ?? patch.from ?? ''} does not have the lines that its heading counts. The patch may have been cut or edited.`,
    );
  }
  patch.hunks.push(hunk);
  return at;
}

export function readPatch(text: string): FilePatch[] {
  const lines = text.replace(/\r/g, '').replace(/\n$/, '').split('\n');
  const patches: FilePatch[] = [];
  /** Git's heading for a file, which has no other if it is empty or only renamed. */
  let headed: FilePatch | undefined;
  for (let at = 0; at < lines.length;) {
    const line = lines[at] ?? '';
    const patch = patches.at(-1);
    const [, what] = UNSUPPORTED.find(([pattern]) => pattern.test(line)) ?? [];
    if (what) throw bad(`This patch has ${what} in it, which only Git can apply.`);
    const git = line.length < 2500 ? GIT_HEADING.exec(line) : null;
    if (line.startsWith('@@') && patch) {
      headed = undefined;
      at = readHunk(lines, at, patch);
      continue;
    }
    if (git) {
      patches.push((headed = withoutPrefixes(readName(git[1] ?? ''), readName(git[2] ?? ''))));
    } else if (startsFile(lines, at)) {
      const named = withoutPrefixes(readName(line.slice(4)), readName(lines[++at]?.slice(4) ?? ''));
      // Without Git's heading, two names are an old and a new copy of one file.
      if (headed) Object.assign(headed, named);
      else patches.push({ ...named, from: named.from && (named.to ?? named.from) });
    } else if (headed && line.startsWith('new file mode')) {
      headed.from = undefined;
    } else if (headed && line.startsWith('deleted file mode')) {
      headed.to = undefined;
    }
    at++;
  }
  const changing = patches.filter(({ from, to, hunks }) => hunks.length > 0 || from !== to);
  if (changing.length === 0) throw bad('This patch changes no text.');
  return changing;
}
