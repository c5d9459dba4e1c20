/** Reads a unified diff as it comes through a chat, where blank lines lose their leading space. */
import { t } from '../model/l10n';
import { badInput } from '../model/problem';

export interface Hunk {
  /** The hunk's `@@` line. */
  heading: string;
  /** How many of the old file's lines are before the hunk. */
  start: number;
  /** Each starts with a space, `-` or `+`. */
  lines: string[];
  /** Whether the file is to end with a line break, if the hunk says. */
  endsWithBreak?: boolean;
}

export interface FilePatch {
  /** Absent for a new file. */
  from?: string;
  /** Absent for a deleted file. */
  to?: string;
  hunks: Hunk[];
}

const HEADING = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+\d{1,9}(?:,(\d{1,9}))? @@/;
const UNSUPPORTED: [RegExp, () => string][] = [
  [
    /^(GIT binary patch|Binary files .* differ)/,
    () => t('This patch has a binary file in it, which only Git can apply.'),
  ],
  [
    /^(new file mode|deleted file mode|new mode|index \S+) 1[26]0000/,
    () => t('This patch has a link or a submodule in it, which only Git can apply.'),
  ],
  [
    /^(copy from |diff --cc |@@@ )/,
    () => t('This patch has a copy or a merge in it, which only Git can apply.'),
  ],
];
const ESCAPES: Record<string, string> = { t: '\t', n: '\n' };

/** Git quotes a name with anything unusual in it, and writes its bytes in octal. */
function readName(written: string): string {
  const quoted = /^"(.*)"/.exec(written)?.[1];
  if (quoted === undefined) return (written.split(/\t| {2}/)[0] ?? '').trimEnd();
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

const ABSENT = /^\/dev\/null|\s(1970-01-01 |1969-12-31 |\(nonexistent\))/;
const afterFirstFolder = (name: string): string => name.replace(/^\w[^/:]*\//, '');

/** The path that an old and a new name both refer to, as in `a/x b/x`, `old/x new/x` or `x.orig x`. */
function commonPath(from: string, to: string): string {
  if (from === '/dev/null') return to.replace(/^[biw]\//, '');
  if (to === '/dev/null') return from.replace(/^[aciow]\//, '');
  if (from !== to && afterFirstFolder(from) === afterFirstFolder(to)) return afterFirstFolder(to);
  return (from.length < to.length ? from : to).replace(/^\.\//, '');
}

/** The line's two names differ only in a prefix, unless later lines describe a rename. */
function readGitHeading(line: string): FilePatch {
  const names = line.slice('diff --git '.length);
  const middle = Math.floor(names.length / 2);
  const path = commonPath(readName(names.slice(0, middle)), readName(names.slice(middle + 1)));
  return { from: path, to: path, hunks: [] };
}

function readHeadingLine(line: string, patch: FilePatch): void {
  const [, end, name = ''] = /^rename (from|to) (.*)/.exec(line) ?? [];
  if (end) patch[end as 'from' | 'to'] = readName(name);
  if (line.startsWith('new file mode')) patch.from = undefined;
  if (line.startsWith('deleted file mode')) patch.to = undefined;
}

function readNames(old: string, fresh: string): FilePatch {
  const path = commonPath(readName(old), readName(fresh));
  return {
    from: ABSENT.test(old) ? undefined : path,
    to: ABSENT.test(fresh) ? undefined : path,
    hunks: [],
  };
}

const startsFile = (lines: string[], at: number): boolean =>
  !!lines[at]?.startsWith('--- ') && !!lines[at + 1]?.startsWith('+++ ');

/** Returns the index of the line after the hunk. */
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
  let after = at;
  while (lines[after]?.startsWith(' ')) after++;
  const next = lines[after] ?? '';
  const hasMore = /^[+-]/.test(next) && !/^-- ?$/.test(next) && !startsFile(lines, after);
  if (heading === '' || hasMore || old !== fresh || old < 0 || old > 3) {
    throw badInput(
      t(
        'Hunk {0} of {1} does not have the lines that its heading counts. The patch may have been cut or edited.',
        patch.hunks.length + 1,
        patch.to ?? patch.from ?? '',
      ),
    );
  }
  // Trailing blank lines may have been trimmed. If the missing lines were not blank, the hunk will not match.
  hunk.lines.push(...Array<string>(old).fill(' '));
  patch.hunks.push(hunk);
  return at;
}

export function readPatch(text: string): FilePatch[] {
  const lines = text.replace(/\r/g, '').replace(/\n$/, '').split('\n');
  const patches: FilePatch[] = [];
  /** The patch begun by a `diff --git` line, which is the only heading of an empty or just renamed file. */
  let headed: FilePatch | undefined;
  for (let at = 0; at < lines.length;) {
    const line = lines[at] ?? '';
    const patch = patches.at(-1);
    const [, why] = UNSUPPORTED.find(([pattern]) => pattern.test(line)) ?? [];
    if (why) throw badInput(why());
    if (line.startsWith('@@') && patch) {
      headed = undefined;
      at = readHunk(lines, at, patch);
      continue;
    }
    if (line.startsWith('diff --git ')) {
      patches.push((headed = readGitHeading(line)));
    } else if (startsFile(lines, at)) {
      const named = readNames(line.slice(4), lines[++at]?.slice(4) ?? '');
      if (!headed) patches.push(named);
      else if (headed.from === headed.to) Object.assign(headed, named);
    } else if (headed) {
      readHeadingLine(line, headed);
    }
    at++;
  }
  const changing = patches.filter(({ from, to, hunks }) => hunks.length > 0 || from !== to);
  if (changing.length === 0) throw badInput(t('This patch changes no text.'));
  const paths = new Set<string>();
  for (const { from, to } of changing) {
    for (const path of new Set([from, to].flatMap((one) => one?.normalize().toLowerCase() ?? []))) {
      if (paths.has(path))
        throw badInput(t('This patch changes {0} twice. Send each part by itself.', path));
      paths.add(path);
    }
  }
  return changing;
}
