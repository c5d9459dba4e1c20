/**
 * Recognises code that was pasted without a fence, whose `# comments`, `- entries` and `**kwargs` are not
 * Markdown. A wrong guess only shows a paragraph as it was typed.
 */

/** What no sentence looks like, even as an item of a list. */
const SURELY_CODE = [
  /[=(].*[;{]$|^[\])}]+[;,]?$|^(\S+ ){1,4}\{$/,
  /^(return|break|continue|import|package|use|using|int|let|var)\b.*;$/,
  /^(#!\/|#(include|define|pragma|ifn?def|endif)\b|\/\*|\*\/|\/\/ |>>> |@@ .* @@|diff --git |(---|\+\+\+) [ab]\/)/,
  /^(def|class|if|elif|for|while|with|except) .*[(=<>[].*:$|^(class \w+|try|else):$/,
];

/** A bare `#` or `*`, or a row of dashes after one, is part of a longer comment. */
const COMMENT =
  /^(#+|\*|#+ [#=*-]{4,}.*|#[=*-]{4,}.*|#\w+=.*|# *(define|include|ifn?def) \S+[A-Z_>"].*|.*\*\/)$/;

const LIKELY_CODE = [
  // A path, a keyword of the shell, more symbols than a sentence has, or columns.
  /^\/\w+\/\S+$|^(fi|esac)$|; (then|do)$/,
  /^([^$\\{}=;]*[$\\{}=;]){3}|^\S+ {2,}\S|\S\t/,
  // An assignment, a call, an import.
  /^(\w+ )?[*&$@]?[\w.[\]'"-]+ ?(:|\+|\?)?= ?[^\s=]/,
  /^(\w+ )?[\w.$]+\(.*[(),]$/,
  /^(import [\w.]+( as \w+)?|from \S+ import .+|return\b.{0,20}[^.])$/,
  // A shell's prompt, a common program, or any program with an option.
  /^(\$ \S|\.\/|(sudo|npm|npx|yarn|pnpm|git|cd|ls|echo|export|source|set|apt|apt-get|brew|pip3?|python3?|node|cargo|curl|wget|docker|kubectl|mkdir|rm|cp|mv|chmod|ssh) [^\sA-Z](?!.*[a-z][.?!]$)|make( \S+)?$)/,
  /^[a-z][\w./-]*( \S+){0,2} --?[a-zA-Z]\S*( |$)/,
  // A Dockerfile, SQL, YAML, JSON, an INI section, a tag, a line of .gitignore.
  /^(FROM|RUN|COPY|WORKDIR|ENV|CMD|SELECT|INSERT|UPDATE|CREATE|WHERE) \S/,
  /^[a-z_][\w.-]*: (\S+|["'[{].*)$|^"[^"]*": /,
  /^\[[\w.-]+\]$|^<\/?[a-z][^>]*>$/,
  /^(\*\.\w+|[\w.-]+\/|\.[a-z]\w+)$/,
];

const MARKDOWN_START = /^(?:[-+*]|\d{1,9}[.)]|#{1,6}) +|^(?=\|)/;
/** Longer lines are judged by their start. */
const LONGEST = 300;

interface Line {
  start: number;
  /** Without the marks of quotations, inline code, links and trailing space. */
  text: string;
}

function isCode(lines: Line[]): boolean {
  let [code, prose] = [0, 0];
  for (const [index, { text }] of lines.entries()) {
    const trimmed = text.trimStart();
    const own = trimmed.replace(MARKDOWN_START, '');
    const next = lines[index + 1]?.text ?? '';
    const isComment = trimmed.startsWith('# ');
    if (COMMENT.test(trimmed) || (isComment && next.trimStart().startsWith('# '))) return true;
    // The two sides of a diff, and a key of YAML with what is under it.
    if (/^-(?!--)/.test(text) && next.startsWith('+')) return true;
    if (/^ *(- )?[a-z_][\w.-]*:( .*)?$/.test(text) && /^ +[a-z_][\w.-]*:( |$)/.test(next))
      return true;
    if (/^ *[a-z_][\w.-]*:$/.test(text) && /^\s+\S/.test(next)) code++;
    else if (!isComment && SURELY_CODE.some((pattern) => pattern.test(own))) code++;
    else if (MARKDOWN_START.test(trimmed)) continue;
    else if (LIKELY_CODE.some((pattern) => pattern.test(own))) code++;
    else if (!/^ {4}|^\t/.test(text)) prose++;
  }
  return code > 0 && code >= prose;
}

/** Runs of lines between blank lines, in groups between fenced blocks and headings below the first level. */
function paragraphsOf(body: string): Line[][][] {
  const groups: Line[][][] = [[[]]];
  let [start, isFenced] = [0, false];
  for (const whole of body.split('\n')) {
    const text = whole
      .slice(0, LONGEST)
      .replace(/^(?!>>> )(> ?)+/, '')
      .replace(/(`+)[^`]+\1|!?\[[^[\]]*\]\(https?:\S*\)|https?:\/\/\S+|&\w+;/g, '…')
      .trimEnd();
    const hasFence = whole.split('```').length % 2 === 0;
    const paragraphs = groups.at(-1) as Line[][];
    if (hasFence) isFenced = !isFenced;
    if (hasFence || isFenced || (/^#{2,6} +[^#\s]/.test(text) && !COMMENT.test(text)))
      groups.push([[]]);
    else if (text === '') paragraphs.push([]);
    else paragraphs.at(-1)?.push({ start, text });
    start += whole.length + 1;
  }
  return groups.map((paragraphs) => paragraphs.filter(({ length }) => length > 0));
}

/** The offsets at which the lines of pasted code start. */
export function findPastedCode(body: string): Set<number> {
  const starts = new Set<number>();
  for (const paragraphs of paragraphsOf(body)) {
    const verdicts = paragraphs.map(isCode);
    const hasCode = verdicts.includes(true);
    for (const [index, lines] of paragraphs.entries()) {
      // Near code, a single `#` starts a comment.
      if (verdicts[index] || (hasCode && lines.some(({ text }) => /^\s*# /.test(text))))
        for (const { start } of lines) starts.add(start);
    }
  }
  return starts;
}
