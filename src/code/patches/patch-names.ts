/** The names of files in a patch's headings. */

const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
};

/** Git quotes a name with anything unusual in it, and writes its bytes in octal. */
export function readName(written: string): string {
  const quoted = /^"(.*)"/.exec(written)?.[1];
  if (quoted === undefined) return (written.split(/\t| {2}/)[0] ?? '').trimEnd();
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

const afterFirstFolder = (name: string): string => name.replace(/^\w[^/:]*\//, '');

/** The path that an old and a new name both refer to, as in `a/x b/x`, `old/x new/x` or `x.orig x`. */
export function commonPath(from: string, to: string): string {
  if (from === '/dev/null') return to.replace(/^[biw]\//, '');
  if (to === '/dev/null') return from.replace(/^[aciow]\//, '');
  if (from !== to && afterFirstFolder(from) === afterFirstFolder(to)) return afterFirstFolder(to);
  return (from.length < to.length ? from : to).replace(/^\.\//, '');
}

/** The line's two names differ only in a prefix, unless later lines describe a rename. */
export function pathInGitHeading(line: string): string {
  const names = line.slice('diff --git '.length);
  const middle = Math.floor(names.length / 2);
  return commonPath(readName(names.slice(0, middle)), readName(names.slice(middle + 1)));
}

/** `diff -N` dates a missing file to the start of 1970, in local time and in GNU's form or BSD's. */
const EPOCH = /\s(1970-01-01 |1969-12-31 |Jan +0?1 [\d:]{8} 1970|Dec 31 [\d:]{8} 1969)/;

/** Some real files have that date too, so it counts only where the patch shows no line of the file. */
export function isAbsent(heading: string, hasLines: boolean): boolean {
  return /^\/dev\/null|\s\(nonexistent\)/.test(heading) || (!hasLines && EPOCH.test(heading));
}
