/** Reads a unified diff, or a series of them, as Git and `diff` write it. */
import { t } from '../../model/l10n';
import { badInput } from '../../model/problem';
import { commonPath, isAbsent, pathInGitHeading, readName } from './patch-names';
import { HEADING, readHunk, shown, sideOf, startsFile, type Hunk } from './read-hunk';

export interface FilePatch {
  /** Absent for a new file. */
  from?: string;
  /** Absent for a deleted file. */
  to?: string;
  /** Git's hash of the content that the first step was made against. */
  blob?: string;
  /** The hunks of each patch of a series that touches the file, in order. */
  steps: Hunk[][];
}

export interface Patch {
  files: FilePatch[];
  /** The submodules that it expects to find. */
  submodules: string[];
  /** What the patch mentions and Natter leaves undone. */
  warnings: string[];
}

/** One file's part of one patch. */
interface Part extends Omit<FilePatch, 'steps'> {
  hunks: Hunk[];
  /** Its `---` and `+++` lines. */
  names?: [old: string, fresh: string];
  /** Its heading says all that there is to say, as for an empty or a renamed file. */
  needsNoHunk?: boolean;
  changesMode?: boolean;
  /** Which commit of a series it is from. */
  commit?: number;
  isSubmodule?: boolean;
}

const UNSUPPORTED: [RegExp, () => string][] = [
  [
    /^(GIT binary patch$|Binary files .* differ$)/,
    () => t('This patch has a binary file in it, which only Git can apply.'),
  ],
  [
    /^(new file mode|deleted file mode|new mode|index \S+) 120000$/,
    () => t('This patch has a link in it, which only Git can apply.'),
  ],
  [
    /^(diff --cc |diff --combined |@@@ -)/,
    () => t('This patch has a copy or a merge in it, which only Git can apply.'),
  ],
];
const GIT_HEADING =
  /^(((old|new|new file|deleted file) mode|(dis)?similarity index|index) |(rename|copy) (from|to) )/;
const EMPTY_BLOB = /^(0+\.\.(e69de29|473a0f4)|(e69de29|473a0f4)\w*\.\.0+$)/;
const LEFT_OUT =
  /^(Only in .+: .|Files .+ and .+ differ$|File .+ is a .+ while file |Submodule \S+ \w+\.\.)/;
const LONGEST_NOTE = 2000;
/** A mail's or a log's own words may look like any of the above. */
const COMMIT_MESSAGE = /^(From|commit) [0-9a-f]{40}/;

const pathOf = ({ from, to }: Pick<Part, 'from' | 'to'>): string => to ?? from ?? '';

function readHeadingLine(line: string, part: Part): void {
  if (line.startsWith('copy '))
    throw badInput(t('This patch has a copy or a merge in it, which only Git can apply.'));
  const [, end, name = ''] = /^rename (from|to) (.*)/.exec(line) ?? [];
  if (end) part[end as 'from' | 'to'] = readName(name);
  if (line.startsWith('new file mode')) part.from = undefined;
  if (line.startsWith('deleted file mode')) part.to = undefined;
  if (/^(\w+ (file )?mode|index \S+) 160000$/.test(line)) part.isSubmodule = true;
  if (/^new (file mode 100755|mode )/.test(line)) part.changesMode = true;
  if (/^(rename to|(new|deleted) file mode|new mode) /.test(line)) part.needsNoHunk = true;
  const [, hashes] = /^index (\S+)/.exec(line) ?? [];
  if (hashes === undefined) return;
  part.blob = /^(?!0+\.)[0-9a-f]+(?=\.\.)/.exec(hashes)?.[0];
  part.needsNoHunk = EMPTY_BLOB.test(hashes);
}

function readParts(lines: string[], warnings: string[]): Part[] {
  const parts: Part[] = [];
  let commit: number | undefined;
  let state: 'message' | 'heading' | 'hunks' | 'other' = 'other';
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const part = parts.at(-1);
    if (COMMIT_MESSAGE.test(line)) [state, commit] = ['message', at];
    if (state === 'message' && !/^diff --(git|cc|combined) /.test(line)) continue;
    const [, why] = UNSUPPORTED.find(([pattern]) => pattern.test(line)) ?? [];
    if (why) throw badInput(why());

    if (part && (state === 'other' ? HEADING.test(line) : line.startsWith('@@'))) {
      const where = { number: part.hunks.length + 1, path: pathOf(part) };
      const [hunk, next] = readHunk(lines, at, where);
      part.hunks.push(hunk);
      [state, at] = ['hunks', next - 1];
    } else if (line.startsWith('diff --git ')) {
      const path = pathInGitHeading(line);
      parts.push({ from: path, to: path, hunks: [], commit });
      state = 'heading';
    } else if (startsFile(lines, at) || (line.startsWith('--- ') && at === lines.length - 1)) {
      const old = line.slice(4);
      const names: Part['names'] = [old, lines[++at]?.slice(4) ?? old];
      const path = commonPath(readName(names[0]), readName(names[1]));
      if (state !== 'heading' || !part) parts.push({ from: path, to: path, hunks: [], names });
      else Object.assign(part, { names }, part.from === part.to && { from: path, to: path });
      state = 'hunks';
    } else if (state === 'heading' && part && GIT_HEADING.test(line)) {
      readHeadingLine(line, part);
    } else if (line.trim() !== '') {
      if (line.length < LONGEST_NOTE && LEFT_OUT.test(line))
        warnings.push(t('The patch lacks a part: {0}', line));
      state = 'other';
    }
  }
  return parts;
}

/** Settles what only the hunks can tell. */
function completed(part: Part, warnings: string[]): Part | [] {
  const { hunks, names, needsNoHunk, changesMode } = part;
  const path = pathOf(part);
  // Git changes none of a submodule's files either.
  if (part.isSubmodule) {
    warnings.push(t('{0} is a submodule, and is left as it is.', path));
    return [];
  }
  if (hunks.length === 0 && (names ?? !needsNoHunk))
    throw badInput(t('The patch ends before the changes to {0}. It may have been cut.', path));
  const [old, fresh] = [
    hunks.flatMap((one) => sideOf(one, '+')),
    hunks.flatMap((one) => sideOf(one, '-')),
  ];
  if (changesMode) warnings.push(t('The mode of {0} is left as it is.', path));
  // The editor has one kind of line end for a file, and keeps a byte-order mark apart from the text.
  const [before, after] = [new Set(old), new Set(fresh)];
  const removed = new Set(old.filter((line) => !after.has(line)).map(shown));
  if (fresh.some((line) => !before.has(line) && removed.has(shown(line))))
    warnings.push(t('The line ends and byte-order mark of {0} are left as they are.', path));
  if (names && isAbsent(names[0], old.length > 0)) part.from = undefined;
  if (names && isAbsent(names[1], fresh.length > 0)) part.to = undefined;
  return part;
}

/** Joins the parts of a series that are about one file. */
function byFile(parts: Part[]): FilePatch[] {
  const files: FilePatch[] = [];
  const latest = new Map<string, FilePatch>();
  /** In one commit, a rename's old name is always the file from before it, as when two files swap names. */
  const renamedIn = new Map<string | undefined, number | undefined>();
  for (const { from, to, blob, hunks, commit } of parts) {
    const isApart = renamedIn.has(from) && renamedIn.get(from) === commit;
    if (from !== undefined && to !== undefined && from !== to) renamedIn.set(to, commit);
    const earlier = isApart ? undefined : latest.get(from ?? to ?? '');
    const file = earlier && earlier.to === from ? earlier : { from, blob, steps: [] };
    if (file !== earlier) files.push(file);
    Object.assign(file, { to }).steps.push(hunks);
    latest.delete(from ?? '');
    latest.set(pathOf({ from, to }), file);
  }
  return files.filter(
    ({ from, to, steps }) => from !== to || (to !== undefined && steps.flat().length > 0),
  );
}

function checkDistinct(files: FilePatch[]): void {
  for (const side of ['from', 'to'] as const) {
    const paths = new Set<string>();
    for (const path of files.flatMap((file) => file[side]?.normalize().toLowerCase() ?? [])) {
      if (paths.has(path))
        throw badInput(t('This patch changes {0} twice. Send each part by itself.', path));
      paths.add(path);
    }
  }
}

/** `isUnclosed`: the patch's fence does not end. */
export function readPatch(text: string, isUnclosed = false): Patch {
  // If the headings have carriage returns, then every line was given one on its way.
  const isConverted = /^(diff --git|\+\+\+) [^\n]*/m.exec(text)?.[0].endsWith('\r');
  const lines = (isConverted ? text.replace(/\r(?=\n|$)/g, '') : text)
    .replace(/\n$/, '')
    .split('\n');
  const mayBeCut = isUnclosed || lines.at(-1)?.startsWith('new file mode');
  const warnings = mayBeCut ? [t('The patch may have been cut at its end.')] : [];
  const parts = readParts(lines, warnings);
  const submodules = parts.flatMap(({ isSubmodule, from }) => (isSubmodule && from) || []);
  const files = byFile(parts.flatMap((part) => completed(part, warnings)));
  if (files.length === 0) throw badInput([t('This patch changes no text.'), ...warnings].join(' '));
  checkDistinct(files);
  return { files, submodules, warnings: [...new Set(warnings)] };
}
